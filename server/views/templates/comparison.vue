<template>
  <section class="sm-card sm-comparison" tabindex="0" aria-label="Table of results">
    <table class="sm-table">
      <thead>
        <tr><th v-for="title in header">{{ title }}</th></tr>
      </thead>
      <tbody>
        <tr v-for="row in rows" :class="{ 'sm-heading': row.length === 1 }">
          <td v-for="cell in row" :colspan="row.length === 1 ? header.length : 1">{{ cell }}</td>
        </tr>
      </tbody>
    </table>
    <p v-if="activity" role="status"><progress aria-label="Progress"></progress> {{ activity }}</p>
    <p v-for="note in notes" class="sm-footnote">{{ note }}</p>
  </section>
</template>
