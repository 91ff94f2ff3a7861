<template>
  <section class="sm-pane">
    <div class="sm-pane-head">
      <h2 :class="{ 'sm-unseen': !title }">{{ title || `On the ${side}` }}</h2>
      <template v-if="mechanisms">
        <select :aria-label="title ? `Mechanism ${side}` : `Mechanism on the ${side}`" @change="choose($event.target.value)">
          <option v-for="one in mechanisms" :key="one.value" :value="one.value" :title="one.meaning" :disabled="one.disabled" :selected="one.value === mechanism">{{ one.label }}</option>
        </select>
        <small>{{ mechanisms.find((one) => one.value === mechanism).meaning }}</small>
      </template>
    </div>
    <p v-if="!recording" class="sm-absence">{{ absence }}</p>
    <div ref="still" :style="{ display: recording ? '' : 'none' }"></div>
  </section>
</template>

<script>
module.exports = {
  async mounted() {
    const { Still } = await import(`${location.origin}/static/assets/player/still.js`);
    if (this.gone) return;
    this.still = new Still(this.$refs.still, this.side, this.seating ? (name) => this.sit(name) : null);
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
