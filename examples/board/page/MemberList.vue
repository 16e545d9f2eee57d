<script setup lang="ts">
import { computed } from 'vue';
import type { Member } from '../server/queries';

const { members, self } = defineProps<{
  members: readonly Member[];
  online: string[];
  self: string;
}>();
const emit = defineEmits<{ remove: [name: string] }>();
const isOwner = computed(() => members.some(({ name, role }) => name === self && role === 'owner'));
</script>

<template>
  <ul class="members" aria-label="Members">
    <li v-for="{ name, role } in members" :key="name" :class="{ online: online.includes(name) }">
      <i role="img" :aria-label="online.includes(name) ? 'Looking' : 'Away'" />
      <span>{{ name }}</span>
      <small v-if="role === 'owner'">owner</small>
      <button v-else-if="isOwner" :aria-label="`Remove ${name}`" @click="emit('remove', name)">
        ×
      </button>
    </li>
  </ul>
</template>
