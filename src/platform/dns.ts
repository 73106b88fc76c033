import { lookup, Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import type { Settings } from './settings.ts';

/** A name's TXT records, each joined from its 255-byte pieces. Throws with the resolver's error code. */
export async function textRecords({ dnsServers }: Settings, name: string): Promise<string[]> {
  const resolver = new Resolver({ timeout: 2000, tries: 2 });
  if (dnsServers.length > 0) resolver.setServers(await Promise.all(dnsServers.map(toAddress)));
  return (await resolver.resolveTxt(name)).map((pieces) => pieces.join(''));
}

async function toAddress(server: string): Promise<string> {
  const { hostname, port } = new URL(`dns://${server}`);
  if (hostname.startsWith('[') || isIP(hostname)) return server;
  return `${(await lookup(hostname, 4)).address}:${port}`;
}
