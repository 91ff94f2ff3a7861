<template>
  <div></div>
</template>

<script>
module.exports = {
  async mounted() {
    const { Player } = await import(`${location.origin}/static/assets/player/player.js`);
    if (this.gone) return;
    const onMove = this.movable ? (...move) => this.move(move) : null;
    const remedy = this.remedy ? { name: this.remedy, open: () => this.mend() } : null;
    const onAdvance = () => dispatchEvent(new Event("sm-advance"));
    this.player = new Player(this.$el, { onMove, remedy, onAdvance, onArrive: () => this.arrive(), linked: this.linked });
    this.load();
  },
  beforeDestroy() {
    this.gone = true;
    this.player?.destroy();
  },
  computed: {
    // One watcher for all, so that a new run and its cue load together.
    showing() {
      return [this.recording, this.cue, this.before];
    },
  },
  watch: {
    showing() {
      this.load();
    },
  },
  methods: {
    load() {
      if (this.recording) this.player?.load(this.recording, this.cue, this.before);
    },
  },
};
</script>
