<template>
  <section class="sm-pane">
    <header>
      <h2 v-if="title">{{ title }}</h2>
      <select :aria-label="`Mechanism ${side}`" :value="mechanism" @change="choose($event.target.value)">
        <option v-for="(_, name) in mechanisms" :key="name" :value="name">{{ name }}</option>
      </select>
      <small v-if="!title">{{ mechanisms[mechanism] }}</small>
    </header>
    <p v-if="!recording" class="sm-absence">{{ absence }}</p>
    <div ref="still" :style="{ display: recording ? '' : 'none' }"></div>
  </section>
</template>

<script>
module.exports = {
  async mounted() {
    const { Still } = await import(`${location.origin}/static/assets/player/still.js`);
    if (this.gone) return;
    this.still = new Still(this.$refs.still);
    this.load();
  },
  beforeDestroy() {
    this.gone = true;
    this.still?.destroy();
  },
  watch: {
    recording() {
      this.load();
    },
  },
  methods: {
    load() {
      if (this.recording) this.still?.load(this.recording);
    },
  },
};
</script>
