<template>
  <section class="sm-card">
    <button type="button" :title="hint" @click="$refs.chooser.click()">{{ label }}</button>
    <input ref="chooser" type="file" :aria-label="label" hidden @change="send" />
  </section>
</template>

<script>
module.exports = {
  methods: {
    send({ target }) {
      const [file] = target.files;
      if (!file) return;
      const reader = new FileReader();
      // An oversized file is not sent at all; the server words the refusal.
      reader.onloadend = () => this.upload({ name: file.name, size: file.size, data: reader.result?.split("base64,")[1] ?? "" });
      reader.readAsDataURL(file.size > this.most_bytes ? new Blob() : file);
      target.value = "";
    },
  },
};
</script>
