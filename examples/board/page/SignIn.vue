<script setup lang="ts">
import { reactive, ref } from 'vue';
import { BOARD_PATTERN, MAX_NAME_LENGTH, type Session } from '../model';

const emit = defineEmits<{ signedIn: [session: Session] }>();
const form = reactive({ name: '', board: 'launch' });
const problem = ref('');

async function signIn(): Promise<void> {
  try {
    const response = await fetch('/api/sign-in', {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(form),
    });
    const body = await response.json();
    if (response.ok) emit('signedIn', body);
    else problem.value = body.error;
  } catch {
    problem.value = 'The server did not answer. Try again.';
  }
}
</script>

<template>
  <form class="panel" @submit.prevent="signIn">
    <h1>Open a board</h1>
    <label
      >Your name
      <input v-model="form.name" :maxlength="MAX_NAME_LENGTH" pattern=".*\S.*" required autofocus
    /></label>
    <label
      >Board
      <input
        v-model="form.board"
        :pattern="BOARD_PATTERN"
        title="Lower-case letters, digits and dashes"
        required
    /></label>
    <p class="hint">The first to open a board owns it.</p>
    <p v-if="problem" class="problem" role="alert">{{ problem }}</p>
    <button class="primary">Open</button>
  </form>
</template>
