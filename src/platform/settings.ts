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
  /** Its path; empty when it has none. */
  basePath: string;
  databaseUrl: string | undefined;
  redisUrl: string | undefined;
  dataDir: string;
  secret: string | undefined;
  /** Opens what `secret` does not, while the secret is being rotated. */
  fallbackSecret: string | undefined;
  smtpUrl: string | undefined;
  mailFrom: string;
  trustedProxies: Network[];
  dnsServers: string[];
  outboundAllow: { hosts: string[]; networks: Network[] };
  outboundProxy: string | undefined;
  logLevel: string;
  /** Multiplies every rate limit. Zero is off. */
  rateLimitFactor: number;
  workers: number;
  metrics: { host: string; port: number } | undefined;
  eventRetentionDays: number;
}

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

export function readSettings(environment: Environment): Settings {
  const read = (name: string): string | undefined => environment[name]?.trim() || undefined;
  const port = parseCount('PORT', read('PORT') ?? '4000', 0, 65_535);
  const url = parsePublicUrl(read('MUSTER_URL') ?? `http://localhost:${port}`);
  const databaseUrl = parseServiceUrl('DATABASE_URL', read('DATABASE_URL'), ['postgres', 'postgresql']);
  const smtpUrl = parseServiceUrl('SMTP_URL', read('SMTP_URL'), ['smtp', 'smtps']);
  return {
    port,
    host: read('HOST') ?? '127.0.0.1',
    url,
    basePath: new URL(url).pathname.replace(/\/$/, ''),
    databaseUrl,
    redisUrl: parseServiceUrl('REDIS_URL', read('REDIS_URL'), ['redis', 'rediss']),
    dataDir: resolve(read('MUSTER_DATA_DIR') ?? '.muster'),
    secret: parseSecret(read('MUSTER_SECRET'), databaseUrl !== undefined),
    fallbackSecret: read('MUSTER_SECRET_FALLBACK'),
    smtpUrl,
    mailFrom: parseMailFrom(read('MUSTER_MAIL_FROM') ?? `no-reply@${new URL(url).hostname}`),
    trustedProxies: splitList(read('MUSTER_TRUST_PROXY')).map(parseProxy),
    dnsServers: splitList(read('MUSTER_DNS_SERVERS')).map(parseDnsServer),
    outboundAllow: parseOutboundAllow(splitList(read('MUSTER_OUTBOUND_ALLOW'))),
    outboundProxy: parseServiceUrl('MUSTER_OUTBOUND_PROXY', read('MUSTER_OUTBOUND_PROXY'), ['http']),
    logLevel: parseLogLevel(read('MUSTER_LOG_LEVEL') ?? 'info'),
    rateLimitFactor: parseRateLimits(read('MUSTER_RATE_LIMITS') ?? 'on'),
    workers: parseWorkers(read('MUSTER_WORKERS') ?? '1', databaseUrl !== undefined),
    metrics: parseMetricsAddress(read('MUSTER_METRICS_ADDRESS')),
    eventRetentionDays: parseCount(
      'MUSTER_EVENT_RETENTION_DAYS',
      read('MUSTER_EVENT_RETENTION_DAYS') ?? '365',
      3,
      36_500,
    ),
  };
}

function splitList(text: string | undefined): string[] {
  return text?.split(/[\s,]+/).filter(Boolean) ?? [];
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
  const hasScheme = schemes.some((scheme) => text.startsWith(`${scheme}://`));
  // It would parse, with the user's name or a part of the password taken for the host.
  const isCutShort = /#.*@|:\/\/[^/?#@]*:\d*[/?][^=]*@/.test(text);
  // PostgreSQL's driver has a rule of its own for that.
  if (url && hasScheme && !isCutShort) return name === 'DATABASE_URL' ? text : withLiteralPercents(text);
  const advice = hasScheme && text.includes('@') ? '; in the password, write # as %23, / as %2F and ? as %3F' : '';
  throw new SetupError(`${name} must be a URL such as ${schemes[0]}://user:password@host:port${advice}.`);
}

/** A password whose `%` encodes nothing is taken as it was typed. */
function withLiteralPercents(text: string): string {
  return text.replace(/(?<=:\/\/)[^/?#]*@/, (login) => {
    try {
      decodeURIComponent(login);
      return login;
    } catch {
      return login.replaceAll('%', '%25');
    }
  });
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

function parseCount(name: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new SetupError(`${name} must be a number from ${least} to ${most}, not ${JSON.stringify(text)}.`);
}

function parseWorkers(text: string, onPostgres: boolean): number {
  const workers = parseCount('MUSTER_WORKERS', text, 1, 64);
  if (workers === 1 || onPostgres) return workers;
  throw new SetupError('MUSTER_WORKERS must be 1 on the embedded database. Set DATABASE_URL to use more.');
}

function parseRateLimits(text: string): number {
  if (text === 'on' || text === 'off') return text === 'on' ? 1 : 0;
  if (/^\d{1,6}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new SetupError('MUSTER_RATE_LIMITS must be on, off, or a factor to multiply the limits by, such as 10.');
}

function parseMetricsAddress(text: string | undefined): Settings['metrics'] {
  if (text === undefined) return undefined;
  const url = URL.parse(`tcp://${text}`);
  if (url?.hostname && url.port && !url.pathname)
    return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  throw new SetupError('MUSTER_METRICS_ADDRESS must be host:port, such as 127.0.0.1:9464.');
}
