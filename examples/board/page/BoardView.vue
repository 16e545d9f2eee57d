<script setup lang="ts">
import { shallowRef } from 'vue';
import type { Card, Session } from '../model';
import CardEditor from './CardEditor.vue';
import CardLanes from './CardLanes.vue';
import MemberList from './MemberList.vue';
import { useBoard } from './use-board';

const { session } = defineProps<{ session: Session }>();
const emit = defineEmits<{ signOut: [] }>();
const { status, refusal, cards, members, online, problem, ...actions } = useBoard(session);
const edited = shallowRef<Card>();

const NOTICES = {
  connecting: 'Connecting…',
  connected: 'Drag a card, or focus it and press the arrow keys.',
  reconnecting: 'Reconnecting… Your changes will wait.',
  closed: 'The server has closed the connection. Reload the page.',
};

/** A card that has changed lanes is a new element, to which the dialog does not return the focus. */
function closeEditor(): void {
  document.getElementById(edited.value!.id)?.focus();
  edited.value = undefined;
}
</script>

<template>
  <main v-if="status === 'refused'" class="panel" data-status="refused">
    <h1>You no longer have this board</h1>
    <p role="alert">
      {{ refusal()?.code === 'UNAUTHORIZED' ? 'Its owner has removed you.' : refusal()?.message }}
    </p>
    <button class="primary" @click="emit('signOut')">Open another</button>
  </main>
  <main v-else class="board" :data-status="status">
    <header>
      <h1>{{ session.board }}</h1>
      <MemberList
        :members="members ?? []"
        :online
        :self="session.name"
        @remove="actions.removeMember"
      />
      <button @click="emit('signOut')">Sign out</button>
    </header>
    <p role="status" class="hint">{{ NOTICES[status] }}</p>
    <p v-if="problem" role="alert" class="problem">{{ problem }}</p>
    <CardLanes
      v-if="cards"
      :cards
      @add="actions.addCard"
      @move="actions.changeCard"
      @open="edited = $event"
    />
    <CardEditor
      v-if="edited"
      :card="edited"
      @save="actions.changeCard"
      @delete="actions.deleteCard"
      @close="closeEditor"
    />
  </main>
</template>
