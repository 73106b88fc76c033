import dns2 from 'dns2';

/** A real DNS server on loopback. `beforeAnswer` lets a test act while a look-up is under way. */
export async function startDns() {
  const { Packet } = dns2;
  const records = new Map();
  const server = dns2.createUDPServer(async (query, reply) => {
    const response = Packet.createResponseFromRequest(query);
    const [{ name }] = query.questions;
    await dns.beforeAnswer?.(name);
    const values = records.get(name.toLowerCase()) ?? [];
    response.answers.push(
      ...values.map((data) => ({ name, type: Packet.TYPE.TXT, class: Packet.CLASS.IN, ttl: 0, data })),
    );
    if (values.length === 0) response.header.rcode = 3;
    reply(response);
  });
  await server.listen(0, '127.0.0.1');
  const dns = {
    address: `127.0.0.1:${server.address().port}`,
    publish: ({ name, value }) => records.set(name, [...(records.get(name) ?? []), value]),
    close: () => new Promise((resolve) => server.close(resolve)),
  };
  return dns;
}
