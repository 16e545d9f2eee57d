<script setup lang="ts">
import { shallowRef, watchEffect } from 'vue';
import type { Session } from '../model';
import BoardView from './BoardView.vue';
import SignIn from './SignIn.vue';

// Each tab has its own, so that two tabs can be two people.
const session = shallowRef<Session | null>(JSON.parse(sessionStorage.getItem('session') ?? 'null'));
watchEffect(() => sessionStorage.setItem('session', JSON.stringify(session.value)));
</script>

<template>
  <BoardView v-if="session" :session @sign-out="session = null" />
  <SignIn v-else @signed-in="session = $event" />
</template>
