import type { MethodDescription, NamespaceDescription, PageData } from '../description';
import { Connection } from './connection';
import { element, find, submitOnControlEnter } from './dom';
import { EventLog } from './event-log';
import { MethodList } from './method-list';
import { MethodPanel } from './method-panel';
import { fieldsFor, type NamespaceFields } from './namespace-fields';

const form = find<HTMLFormElement>('#connection');
const picker = find<HTMLSelectElement>('#namespace');

let data = JSON.parse(find('#data').textContent!) as PageData;
let namespace: NamespaceDescription | undefined;
let fields: NamespaceFields | undefined;
let panel: MethodPanel | undefined;
/** By the method's description, so that a method which has changed gets a new panel. */
const panels = new Map<string, MethodPanel>();

const log = new EventLog();
const connection = new Connection(log, () => void refresh());
const list = new MethodList(showMethod, () => panel?.focus());

function showMethod(method: MethodDescription | undefined): void {
  const key = JSON.stringify(method);
  panel = method && (panels.get(key) ?? new MethodPanel(method, connection));
  if (panel) panels.set(key, panel);
  const reason = namespace ? 'No method to show.' : 'This server has no controllers yet.';
  const view = panel?.form ?? element('p', 'note', reason);
  if (!view.isConnected) find('#method').replaceChildren(view);
}

function showNamespace(): void {
  const before = namespace;
  namespace = data.namespaces[picker.selectedIndex];
  if (namespace?.label !== before?.label) {
    connection.close();
    panels.clear();
    fields = namespace && fieldsFor(namespace);
    find('#parameters').replaceChildren(...(fields?.labels ?? []));
  }
  const methods = namespace?.methods ?? [];
  const keys = new Set(methods.map((method) => JSON.stringify(method)));
  for (const [key, each] of panels) if (!keys.has(key)) each.stop();
  find('#about').textContent = namespace?.description ?? '';
  find<HTMLButtonElement>('#connect').disabled = !namespace;
  log.declare(namespace?.events ?? []);
  list.show(methods);
}

function showServer(): void {
  document.title = find('#title').textContent = data.title;
  picker.replaceChildren(
    ...data.namespaces.map(
      ({ label }) => new Option(label, label, false, label === namespace?.label),
    ),
  );
  showNamespace();
}

/** Follows a server that has restarted, or whose controllers have changed. */
async function refresh(): Promise<void> {
  try {
    const response = await fetch(location.href, { headers: { Accept: 'application/json' } });
    const fresh = (await response.json()) as PageData;
    if (!fresh.namespaces || JSON.stringify(fresh) === JSON.stringify(data)) return;
    data = fresh;
  } catch {
    // The server is away, or its session has ended. The description in hand is the best there is.
    return;
  }
  showServer();
}

function connect(): void {
  try {
    connection.open(data, fields!.readName());
  } catch (error) {
    connection.showProblem(error);
  }
}

picker.addEventListener('change', showNamespace);
window.addEventListener('focus', () => void refresh());
submitOnControlEnter(form);
// Enter in a field connects again with the new values. Only the button itself disconnects.
form.addEventListener('submit', (event) => {
  event.preventDefault();
  if (fields) connect();
});
find('#connect').addEventListener('click', () => {
  if (connection.isOpen) connection.close();
  else form.requestSubmit();
});
showServer();
