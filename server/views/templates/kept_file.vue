<template>
  <div></div>
</template>

<script>
module.exports = {
  async mounted() {
    const { kept } = await import(`${location.origin}/static/assets/kept_files.js`);
    this.found(await kept(this.name));
  },
};
</script>
