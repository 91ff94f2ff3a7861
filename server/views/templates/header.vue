<template>
  <header class="sm-header">
    <h1>Spectrum market</h1>
    <nav>
      <button v-for="(label, key) in views" :key="key" type="button" :aria-pressed="String(key === view)" @click="show(key); $event.detail && $event.target.blur()">{{ label }}</button>
    </nav>
    <span class="sm-about"></span>
    <button type="button" @click="switchTheme">Light / dark</button>
  </header>
</template>

<script>
module.exports = {
  mounted() {
    const theme = localStorage.getItem("spectrum-market-theme");
    if (theme) document.documentElement.dataset.theme = theme;
  },
  methods: {
    switchTheme(event) {
      const { dataset } = document.documentElement;
      const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
      dataset.theme = dark ? "light" : "dark";
      localStorage.setItem("spectrum-market-theme", dataset.theme);
      if (event.detail) event.target.blur();
    },
  },
};
</script>
