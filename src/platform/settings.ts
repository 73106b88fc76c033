import { isIPv6 } from 'node:net';
import { resolve } from 'node:path';
import { type Network, parseNetwork } from './networks.ts';
import { SetupError } from './setup-error.ts';

export type Environment = Record<string, string | undefined>;

export interface Settings {
  port: number;
  host: string;
  /** The public address, without a trailing slash. */
  url: string;
  databaseUrl: string | undefined;
  redisUrl: string | undefined;
  dataDir: string;
  secret: string | undefined;
  smtpUrl: string | undefined;
  mailFrom: string;
  trustedProxies: Network[];
  dnsServers: string[];
  outboundAllow: { hosts: string[]; networks: Network[] };
  logLevel: string;
}

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

export function readSettings(environment: Environment): Settings {
  const read = (name: string): string | undefined => environment[name]?.trim() || undefined;
  const port = parsePort(read('PORT') ?? '4000');
  const url = parsePublicUrl(read('MUSTER_URL') ?? `http://localhost:${port}`);
  const databaseUrl = parseServiceUrl('DATABASE_URL', read('DATABASE_URL'), ['postgres', 'postgresql']);
  const smtpUrl = parseServiceUrl('SMTP_URL', read('SMTP_URL'), ['smtp', 'smtps']);
  return {
    port,
    host: read('HOST') ?? '127.0.0.1',
    url,
    databaseUrl,
    redisUrl: parseServiceUrl('REDIS_URL', read('REDIS_URL'), ['redis', 'rediss']),
    dataDir: resolve(read('MUSTER_DATA_DIR') ?? '.muster'),
    secret: parseSecret(read('MUSTER_SECRET'), databaseUrl !== undefined),
    smtpUrl,
    mailFrom: parseMailFrom(read('MUSTER_MAIL_FROM') ?? `no-reply@${new URL(url).hostname}`),
    trustedProxies: splitList(read('MUSTER_TRUST_PROXY')).map(parseProxy),
    dnsServers: splitList(read('MUSTER_DNS_SERVERS')).map(parseDnsServer),
    outboundAllow: parseOutboundAllow(splitList(read('MUSTER_OUTBOUND_ALLOW'))),
    logLevel: parseLogLevel(read('MUSTER_LOG_LEVEL') ?? 'info'),
  };
}

function splitList(text: string | undefined): string[] {
  return text?.split(/[\s,]+/).filter(Boolean) ?? [];
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new SetupError(`PORT must be a number from 0 to 65535, not ${JSON.stringify(text)}.`);
}

function parsePublicUrl(text: string): string {
  const url = URL.parse(text);
  const plain = url && !url.username && !url.password && !/[?#]/.test(text) && /^[\w./~-]*$/.test(url.pathname);
  if (plain && ['http:', 'https:'].includes(url.protocol)) return url.href.replace(/\/+$/, '');
  throw new SetupError('MUSTER_URL must be an http or https address with no query, such as https://auth.example.com.');
}

// The value is never echoed: it may hold a password.
function parseServiceUrl(name: string, text: string | undefined, schemes: string[]): string | undefined {
  if (text === undefined) return undefined;
  // A PostgreSQL socket address may name a user and no host, which is not a URL until it is given one.
  const url = URL.parse(text.replace('@/', '@localhost/'));
  if (url && schemes.some((scheme) => text.startsWith(`${scheme}://`))) return text;
  throw new SetupError(`${name} must be a URL such as ${schemes[0]}://user:password@host:port.`);
}

function parseSecret(text: string | undefined, required: boolean): string | undefined {
  if (text === undefined ? !required : text.length >= 32) return text;
  const problem = text === undefined ? 'is required with DATABASE_URL' : 'must have 32 characters or more';
  throw new SetupError(`MUSTER_SECRET ${problem}; make one with "openssl rand -base64 32" and keep it safe.`);
}

function parseMailFrom(text: string): string {
  if (/^(?:[^<>\r\n]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/.test(text)) return text;
  throw new SetupError('MUSTER_MAIL_FROM must be an address, such as "Example <no-reply@example.com>".');
}

function parseProxy(text: string): Network {
  const network = /[.:]/.test(text) ? parseNetwork(text) : undefined;
  if (network) return network;
  throw new SetupError(`MUSTER_TRUST_PROXY must list addresses or CIDRs, such as 10.0.0.0/8, not "${text}".`);
}

function parseDnsServer(text: string): string {
  const url = URL.parse(`dns://${isIPv6(text) ? `[${text}]` : text}`);
  if (url?.hostname && url.port !== '0' && !url.pathname && !url.username) return `${url.hostname}:${url.port || 53}`;
  throw new SetupError(`MUSTER_DNS_SERVERS must list servers as host:port, such as 192.0.2.1:53, not "${text}".`);
}

function parseOutboundAllow(entries: string[]): Settings['outboundAllow'] {
  const allow: Settings['outboundAllow'] = { hosts: [], networks: [] };
  for (const entry of entries) {
    const network = parseNetwork(entry.replace(/^\[(.*)\]$/, '$1'));
    if (network) allow.networks.push(network);
    else if (/^[\w.-]+$/.test(entry)) allow.hosts.push(entry.toLowerCase());
    else throw new SetupError(`MUSTER_OUTBOUND_ALLOW must list hosts or CIDRs, with no port, not "${entry}".`);
  }
  return allow;
}

function parseLogLevel(text: string): string {
  if (LOG_LEVELS.includes(text)) return text;
  throw new SetupError(`MUSTER_LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}.`);
}
