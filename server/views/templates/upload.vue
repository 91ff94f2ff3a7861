<template>
  <section class="sm-card">
    <button type="button" :title="hint" @click="$refs.chooser.click()">{{ label }}</button>
    <input ref="chooser" type="file" :aria-label="label" hidden @change="read" />
    <details v-if="current !== null">
      <summary><small>The file's options</small></summary>
      <div class="sm-fields">
        <label class="sm-full"><small>Coordinates</small><input v-model.lazy="crs" placeholder="EPSG:2272, degrees, feet" @change="$nextTick(send)" /></label>
        <label class="sm-full sm-tick-box"><input v-model="additive" type="checkbox" @change="$nextTick(send)" /> Bids add up</label>
      </div>
    </details>
  </section>
</template>

<script>
const storage = () => import(`${location.origin}/static/assets/kept_files.js`);

module.exports = {
  data: () => ({ crs: "", additive: false }),
  async mounted() {
    const earlier = this.current && (await (await storage()).kept(this.current.replace(/ \(uploaded\)$/, "")));
    if (earlier) Object.assign(this, { file: earlier, crs: earlier.crs, additive: earlier.additive });
  },
  methods: {
    read({ target }) {
      const [file] = target.files;
      if (!file) return;
      const reader = new FileReader();
      // An oversized file is not sent at all; the server words the refusal.
      reader.onloadend = () => {
        this.file = { name: file.name.slice(-80), size: file.size, data: reader.result?.split("base64,")[1] ?? "" };
        this.send();
      };
      reader.readAsDataURL(file.size > this.most_bytes ? new Blob() : file);
      target.value = "";
    },
    // A change of options reads the same file again.
    async send() {
      if (!this.file) return;
      const upload = { ...this.file, crs: this.crs, additive: this.additive };
      await (await storage()).keep(upload);
      this.upload(upload);
    },
  },
};
</script>
