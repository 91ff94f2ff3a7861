<template>
  <section class="sm-card sm-seats">
    <h2>Play as a buyer</h2>
    <p>Each round you choose which channels to ask for. A seller accepts buyers who do not jam each other. Wherever you are rejected, your offer rises by one step, for good. The market stops when nobody is rejected.</p>
    <p>Your score is your <b>utility</b>: what your channels are worth to you, less what you pay. The others play automatically, always asking for the bundle that gains them most. Can you do better than that?</p>
    <p v-if="!buyers.length || buyers.length > 12">A first game is best in a small market. <button type="button" class="sm-primary" @click="use_toy()">Use the toy example</button></p>
    <h3 v-if="buyers.length">Choose your seat</h3>
    <div class="sm-chips">
      <button v-for="name in buyers" :key="name" type="button" :class="{ 'sm-primary': buyers.length <= 12 }" @click="sit(name)">Play {{ name }}</button>
    </div>
  </section>
</template>
