// Data that changes. The server and the load generator each hold a copy, and make the same writes.
import { type Message, messageOf, type TablePlan } from './workload';

export class Table {
  readonly rows: Message[];
  #writes = 0;

  constructor(private readonly plan: TablePlan) {
    this.rows = Array.from({ length: plan.rows }, (_, id) => messageOf(id));
  }

  /** Makes the next write, and returns a place where the table now differs. */
  write(): number {
    const { rows } = this;
    const number = this.#writes++;
    // A prime, so that the writes go all over the table.
    const place = (number * 7919) % rows.length;
    switch (this.plan.write) {
      case 'append': {
        const row = messageOf(rows.length);
        return rows.push({ ...row, text: row.text.padEnd(this.plan.textLength ?? 0, '.') }) - 1;
      }
      case 'edit':
        rows[place] = { ...rows[place]!, text: `Edited in write ${number}` };
        return place;
      case 'move':
        rows.splice((place + rows.length / 2) % rows.length, 0, ...rows.splice(place, 1));
        return place;
      case 'reverse':
        rows.reverse();
        return 0;
    }
  }
}
