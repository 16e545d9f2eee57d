import { createProject, pages, snippetsOf } from '../docs/snippets';
import { afterTest } from '../support/loopback';
import { startRedis } from '../support/redis';

test.each(pages.flatMap(snippetsOf).filter((it) => it.needsRedis))(
  '$page:$line prints what it says, with Redis',
  async (snippet) => {
    const [redis, project] = [await startRedis(), createProject([snippet.page])];
    afterTest(() => (project.remove(), redis.stop()));
    expect(await project.run(snippet, { REDIS_URL: redis.url })).toEqual(snippet.prints);
  },
);
