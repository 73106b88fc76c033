import dns2 from 'dns2';
import { Agent, fetch } from 'undici';

/** A real DNS server on loopback. `beforeAnswer` lets a test act while a look-up is under way. */
export async function startDns() {
  const { Packet } = dns2;
  const records = new Map();
  const server = dns2.createUDPServer(async (request, send) => {
    const response = Packet.createResponseFromRequest(request);
    const [{ name }] = request.questions;
    await dns.beforeAnswer?.(name);
    const values = records.get(name.toLowerCase()) ?? [];
    response.answers.push(
      ...values.map((data) => ({ name, type: Packet.TYPE.TXT, class: Packet.CLASS.IN, ttl: 0, data })),
    );
    if (values.length === 0) response.header.rcode = 3;
    send(response);
  });
  await server.listen(0, '127.0.0.1');
  const dns = {
    address: `127.0.0.1:${server.address().port}`,
    publish: ({ name, value }) => records.set(name, [...(records.get(name) ?? []), value]),
    close: () => new Promise((resolve) => server.close(resolve)),
  };
  return dns;
}

const loopback = new Agent({
  connect: { lookup: (_host, _options, done) => done(null, [{ address: '127.0.0.1', family: 4 }]) },
});

/** A fetch for which every name is this machine, as with a hosts file. */
export const localFetch = (url, init) => fetch(url, { ...init, dispatcher: loopback });
