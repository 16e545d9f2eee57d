import { setTimeout as sleep } from 'node:timers/promises';
import { recheck } from 'socket.io-driver/realtime';
import { database, farewellOf, REVOKED, startBoards } from '../realtime/access/support';
import { clientOf } from '../realtime/support';
import { collect } from '../support/loopback';
import { network } from '../support/network';

test('through 10 s without the database members stay, and afterwards a new one gets in and a removed one goes', async () => {
  const [{ addNode }, db] = [network(), database()];
  const start = () => startBoards({ db, verify: db.findSession, start: addNode });
  const [here, there] = [await start(), await start()];
  const [ann, bob] = [await there.enter('ann'), await there.enter('bob', '%31')];
  const [disconnects, farewell] = [collect(ann, 'disconnect'), farewellOf(bob)];
  db.removed.add('1/bob');
  db.isDown = true;
  await recheck(here.boards.namespace);
  const cy = clientOf(there.knock('cy'));
  await sleep(10_000);
  expect([cy.status, await ann.emitWithAck('ping')]).toEqual(['connecting', 'pong']);
  db.isDown = false;
  expect([await cy.methods.ping(), await farewell]).toEqual(['pong', REVOKED]);
  expect([await ann.emitWithAck('ping'), disconnects]).toEqual(['pong', []]);
});
