<template>
  <section class="sm-card">
    <small>Download</small>
    <div class="sm-buttons">
      <button v-for="(help, name) in files" :key="name" type="button" :title="help" @click="ask(name)">{{ name }}</button>
    </div>
  </section>
</template>

<script>
module.exports = {
  watch: {
    ready(file) {
      if (!file) return;
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([file.text]));
      link.download = file.name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
      this.saved();
    },
  },
};
</script>
