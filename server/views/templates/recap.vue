<template>
  <section class="sm-card sm-lesson sm-recap">
    <h2>{{ title }}</h2>
    <small>Recap</small>
    <div class="sm-lesson-text" tabindex="0" data-focus>
      <p class="sm-moral"><b>{{ moral }}</b></p>
      <p v-for="stop in stops">{{ stop.question }} <b class="sm-right">{{ stop.answer }}</b> <small>{{ stop.remark }}</small></p>
    </div>
    <div class="sm-row">
      <button type="button" @click="advance(-1)">Back</button>
      <button type="button" class="sm-primary" @click="advance(1)">{{ last_step }}</button>
    </div>
  </section>
</template>
