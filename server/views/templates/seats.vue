<template>
  <section class="sm-card sm-seats">
    <div v-if="buyers.length" class="sm-chips">
      <button type="button" class="sm-primary" @click="sit(buyers[Math.floor(Math.random() * buyers.length)])">Play any seat</button>
      <button v-for="name in buyers.length <= 4 ? buyers : []" :key="name" type="button" @click="sit(name)">Play {{ name }}</button>
    </div>
    <p>Each round you choose which channels to ask for. A seller accepts buyers who do not jam each other. Wherever you are rejected, your offer rises by one step, for good. The market stops when nobody is rejected.</p>
    <p>Your score is your <b>utility</b>: what your channels are worth to you, less what you pay. The others play automatically, always asking for the bundle that gains them most. Can you do better than that?</p>
  </section>
</template>
