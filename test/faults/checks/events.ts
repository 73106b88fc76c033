import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { startReceiver } from '../../support/receiver.ts';

/** Takes every event at a receiver that can be made to fail, and compares what it accepted with the log. */
export async function deliveredEvents({ tenant }, expectedEvents, patience) {
  const accepted = new Set();
  const refused = new Set();
  const problems = [];
  let failing = false;

  const receiver = await startReceiver((response, { body, headers }) => {
    if (failing) {
      refused.add(headers['webhook-id']);
      return refused.size % 2 === 0 ? response.destroy() : response.writeHead(500).end();
    }
    try {
      accepted.add(new Webhook(webhook.secret).verify(body, headers).id);
    } catch (error) {
      problems.push(`${headers['webhook-id']} came with a bad signature: ${error.message}`);
    }
    response.writeHead(204).end();
  });
  const webhook = await tenant.account.ok.post('/webhooks', { url: receiver.url });
  const cursor = (await tenant.events()).at(-1)?.id;

  return {
    promise: 'Every event is delivered',
    async failReceiver(duration) {
      failing = true;
      await sleep(duration);
      failing = false;
    },
    async verdict() {
      const events = await tenant.events(cursor && { cursor });
      const logged = new Set(events.map(({ type, data }) => `${type} ${data.id}`));
      const missing = () => events.filter(({ id }) => !accepted.has(id));
      const deadline = performance.now() + patience;
      while (missing().length > 0 && performance.now() < deadline) await sleep(100);
      return {
        checked: { events: events.length, 'refused at first': refused.size },
        problems: [
          ...problems,
          ...expectedEvents().flatMap((event) => (logged.has(event) ? [] : `${event} is not in the log`)),
          ...missing().map(({ type, id }) => `${type} ${id} never arrived`),
        ],
      };
    },
  };
}
