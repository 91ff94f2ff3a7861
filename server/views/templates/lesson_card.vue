<template>
  <section class="sm-card sm-lesson">
    <h2>{{ title }}</h2>
    <small>Stop {{ number }} of {{ count }}<template v-if="showing"> · Showing: {{ showing }}</template></small>
    <div class="sm-lesson-text">
      <p class="sm-question">{{ reply ? stop.question.split("\n\n").pop() : stop.question }}</p>
      <template v-for="(choice, index) in stop.choices">
        <button v-if="!reply" type="button" class="sm-choice" @click="choose(index)">{{ choice }}</button>
        <p v-else-if="index === reply.right" class="sm-right"><b>✓ {{ choice }}</b>{{ index === reply.chosen ? " — as you predicted" : "" }}</p>
        <p v-else-if="index === reply.chosen" class="sm-wrong">✕ {{ choice }} — your prediction</p>
      </template>
      <p v-if="reply" class="sm-explanation">{{ reply.text }}</p>
      <small v-else>Make a prediction, and the market will show the answer.</small>
    </div>
    <div class="sm-row">
      <button type="button" @click="advance(-1); $event.detail && $event.target.blur()">{{ number > 1 ? "Back" : "All lessons" }}</button>
      <button v-if="reply" type="button" class="sm-primary" @click="advance(1)">{{ number < count ? "Next" : last_step }}</button>
    </div>
  </section>
</template>
