<template>
  <div class="sm-contents">
    <div v-if="problem" class="sm-card sm-problem" role="alert">
      <span>{{ problem }}</span>
      <button v-if="remedy" type="button" @click="mend()">{{ remedy }}</button>
    </div>
    <p v-if="notice" class="sm-card sm-notice">{{ notice }}</p>
    <div v-if="activity" class="sm-card sm-progress" role="status">
      {{ activity }}
      <progress v-if="share === null" key="unknown" aria-label="Progress"></progress>
      <progress v-else key="known" aria-label="Progress" :value="share"></progress>
    </div>
  </div>
</template>
