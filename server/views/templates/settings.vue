<template>
  <section class="sm-card">
    <div class="sm-fields">
      <label v-for="field in fields" :key="field.key" :class="{ 'sm-full': field.wide }" :title="field.help">
        <small>{{ field.label }}</small>
        <select v-if="field.choices" :aria-label="field.label" @change="commit(field, $event)">
          <option v-for="choice in field.choices" :key="choice" :value="choice" :selected="choice === field.value">{{ choice }}</option>
        </select>
        <input
          v-else
          :aria-label="field.label"
          :value="field.key in drafts ? drafts[field.key] : field.value"
          :placeholder="field.placeholder"
          inputmode="decimal"
          @input="$set(drafts, field.key, $event.target.value)"
          @change="commit(field, $event)"
          @keydown.enter="$event.target.blur()"
        />
      </label>
      <button type="button" @click="new_seed(); $event.detail && $event.target.blur()">New seed</button>
    </div>
    <button v-if="edits" type="button" @click="undo_edits()">Undo {{ edits }} {{ edits === 1 ? "change" : "changes" }}</button>
    <p v-for="note in notes" class="sm-footnote">{{ note }}</p>
  </section>
</template>

<script>
module.exports = {
  // What is being typed must survive the answer to an earlier change.
  data: () => ({ drafts: {} }),
  watch: {
    fields() {
      const typing = this.fields.find((field) => field.label === document.activeElement.getAttribute("aria-label"));
      this.drafts = typing && typing.key in this.drafts ? { [typing.key]: this.drafts[typing.key] } : {};
    },
  },
  methods: {
    commit(field, { target }) {
      if (field.choices) target.blur();
      this.change([field.key, target.value]);
    },
  },
};
</script>
