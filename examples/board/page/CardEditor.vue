<script setup lang="ts">
import { onMounted, shallowReactive, useTemplateRef } from 'vue';
import { type Card, type CardChanges, LANES, MAX_TITLE_LENGTH } from '../model';
import { LANE_TITLES } from './labels';

const { card } = defineProps<{ card: Card }>();
const emit = defineEmits<{
  save: [id: string, changes: CardChanges];
  delete: [id: string];
  close: [];
}>();
const dialog = useTemplateRef('dialog');
const due = useTemplateRef('due');
const draft = shallowReactive({ title: card.title, lane: card.lane, dueAt: card.dueAt });

onMounted(() => {
  due.value!.valueAsDate = card.dueAt;
  dialog.value!.showModal();
});

/** Only the fields that were edited, so that what others did to the rest stays. */
function save(): void {
  const edited = Object.entries(draft).filter(([key, value]) => value !== card[key as keyof Card]);
  if (edited.length) emit('save', card.id, Object.fromEntries(edited));
}
</script>

<template>
  <dialog ref="dialog" aria-label="Edit the card" @close="emit('close')">
    <form class="panel" method="dialog" @submit="save">
      <label
        >Title
        <input v-model.trim="draft.title" :maxlength="MAX_TITLE_LENGTH" pattern=".*\S.*" required
      /></label>
      <label>
        Lane
        <select v-model="draft.lane">
          <option v-for="lane in LANES" :key="lane" :value="lane">{{ LANE_TITLES[lane] }}</option>
        </select>
      </label>
      <label
        >Due
        <input
          ref="due"
          type="date"
          min="1970-01-01"
          max="9999-12-31"
          @input="draft.dueAt = due!.valueAsDate"
      /></label>
      <footer>
        <button class="primary">Save</button>
        <button type="button" @click="dialog!.close()">Cancel</button>
        <button
          type="button"
          class="problem"
          @click="
            emit('delete', card.id);
            dialog!.close();
          "
        >
          Delete
        </button>
      </footer>
    </form>
  </dialog>
</template>
