<template>
  <header class="sm-header">
    <h1>Spectrum market</h1>
    <nav aria-label="Views">
      <button v-for="(label, key) in views" :key="key" type="button" :aria-pressed="String(key === view)" @click="show(key)">{{ label }}</button>
    </nav>
    <button type="button" @click="help()">Help</button>
    <button type="button" @click="switchTheme">Light / dark</button>
  </header>
</template>

<script>
const load = (name) => import(`${location.origin}/static/assets/player/${name}.js`);

module.exports = {
  async mounted() {
    const theme = localStorage.getItem("spectrum-market-theme");
    if (theme) document.documentElement.dataset.theme = theme;
    const [{ keepFocusWithin }, { helpOnQuestionMark }] = await Promise.all([load("focus"), load("help")]);
    for (const start of [keepFocusWithin, helpOnQuestionMark]) start(document.querySelector(".sm-root"));
  },
  methods: {
    async help() {
      (await load("help")).openHelp(document.querySelector(".sm-root"));
    },
    switchTheme() {
      const { dataset } = document.documentElement;
      const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
      dataset.theme = dark ? "light" : "dark";
      localStorage.setItem("spectrum-market-theme", dataset.theme);
    },
  },
};
</script>
