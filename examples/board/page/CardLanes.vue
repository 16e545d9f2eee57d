<script setup lang="ts">
import { nextTick, reactive, shallowRef } from 'vue';
import { type Card, type Lane, LANES, MAX_TITLE_LENGTH } from '../model';
import { dayFormat, LANE_TITLES } from './labels';
import { cardsIn, type Place, placeAt, placeBeside } from './places';

const { cards } = defineProps<{ cards: readonly Card[] }>();
const emit = defineEmits<{
  add: [card: Card];
  move: [id: string, to: Place];
  open: [card: Card];
}>();
const drafts = reactive({ todo: '', doing: '', done: '' });
const dragged = shallowRef<Card>();

function add(lane: Lane): void {
  const title = drafts[lane].trim();
  drafts[lane] = '';
  if (!title) return;
  emit('add', { id: crypto.randomUUID(), title, dueAt: null, ...placeAt(cards, lane, Infinity) });
}

function drop(event: DragEvent, lane: Lane): void {
  const card = dragged.value;
  dragged.value = undefined;
  if (!card) return;
  const above = [...(event.currentTarget as Element).querySelectorAll('.card')]
    .filter(({ id }) => id !== card.id)
    .map((element) => element.getBoundingClientRect())
    .filter(({ top, height }) => top + height / 2 < event.clientY);
  emit('move', card.id, placeAt(cards, lane, above.length, card));
}

async function step(card: Card, right: number, down: number): Promise<void> {
  const place = placeBeside(cards, card, right, down);
  if (!place) return;
  emit('move', card.id, place);
  await nextTick();
  document.getElementById(card.id)?.focus();
}
</script>

<template>
  <div class="lanes">
    <section
      v-for="lane in LANES"
      :key="lane"
      :class="lane"
      :aria-label="LANE_TITLES[lane]"
      @dragover.prevent
      @drop.prevent="drop($event, lane)"
    >
      <h2>
        {{ LANE_TITLES[lane] }} <small>{{ cardsIn(cards, lane).length }}</small>
      </h2>
      <div
        v-for="card in cardsIn(cards, lane)"
        :id="card.id"
        :key="card.id"
        class="card"
        :class="{ dragged: card.id === dragged?.id }"
        role="button"
        tabindex="0"
        draggable="true"
        @dragstart="dragged = card"
        @dragend="dragged = undefined"
        @click="emit('open', card)"
        @keydown.enter.space.prevent="emit('open', card)"
        @keydown.left.exact.prevent="step(card, -1, 0)"
        @keydown.right.exact.prevent="step(card, 1, 0)"
        @keydown.up.exact.prevent="step(card, 0, -1)"
        @keydown.down.exact.prevent="step(card, 0, 1)"
      >
        <p>{{ card.title }}</p>
        <time v-if="card.dueAt">Due {{ dayFormat.format(card.dueAt) }}</time>
      </div>
      <form @submit.prevent="add(lane)">
        <input
          v-model="drafts[lane]"
          :maxlength="MAX_TITLE_LENGTH"
          placeholder="+ Add a card"
          :aria-label="`Add a card to ${LANE_TITLES[lane]}`"
        />
      </form>
    </section>
  </div>
</template>
