<template>
  <section class="sm-card sm-comparison">
    <table class="sm-table">
      <thead>
        <tr><th v-for="title in header">{{ title }}</th></tr>
      </thead>
      <tbody>
        <tr v-for="row in rows"><td v-for="cell in row">{{ cell }}</td></tr>
      </tbody>
    </table>
    <p v-if="activity" role="status"><progress></progress> {{ activity }}</p>
    <p class="sm-footnote">{{ notes.join(" ") }}</p>
  </section>
</template>
