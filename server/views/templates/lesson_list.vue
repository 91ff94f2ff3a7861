<template>
  <div class="sm-lessons">
    <p class="sm-preface">Radio channels can be sold many times over, to buyers far enough apart. These lessons explore a market for them proposed in the paper <cite>Stable Combinatorial Spectrum Matching</cite>. You need not have read it. Each takes five to ten minutes.</p>
    <section v-for="(lesson, index) in lessons" :key="lesson.name" class="sm-card">
      <h2>{{ index + 1 }}. {{ lesson.title }}</h2>
      <p>{{ lesson.summary }}</p>
      <div class="sm-row">
        <button type="button" class="sm-primary" :aria-label="`Start ${lesson.title}`" @click="open(lesson.name)">Start</button>
        <a :href="`data:application/toml;charset=utf-8,${encodeURIComponent(lesson.text)}`" :download="`${lesson.name.replace(/\.toml.*/, '')}.toml`">Download its file to edit</a>
      </div>
    </section>
  </div>
</template>
