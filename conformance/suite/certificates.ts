import { execFile } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { promisify } from 'node:util';

export const isLoopback = (hostname: string) => ['localhost', '127.0.0.1'].includes(hostname);

/** A throwaway certificate for the proxy. The suite does not check who signed it. */
export async function selfSigned(hostname: string, folder: string) {
  const [key, cert] = [join(folder, 'proxy.key'), join(folder, 'proxy.crt')];
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-subj', `/CN=${hostname}`];
  await promisify(execFile)('openssl', [...request, '-keyout', key, '-out', cert]);
  return { key: await readFile(key), cert: await readFile(cert) };
}

/** A suite on this machine signs its own certificate, so the one that it shows is trusted. Any other needs a real one. */
export async function localCertificate({ hostname, port }: URL): Promise<string | undefined> {
  if (!isLoopback(hostname)) return undefined;
  const socket = connect({ host: hostname, port: Number(port || 443), rejectUnauthorized: false });
  try {
    await once(socket, 'secureConnect');
    return new X509Certificate(socket.getPeerCertificate().raw).toString();
  } catch (cause) {
    throw new Error(`No suite answers over TLS at ${hostname}:${port || 443}`, { cause });
  } finally {
    socket.destroy();
  }
}
