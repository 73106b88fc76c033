import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

export const LOOPBACK = '127.0.0.1';

const ANSWER_LIMIT_MS = 60_000;
const readBuffer = Buffer.allocUnsafe(256 * 1024);

export interface Answer {
  status: number;
  head: string;
  /** One character for each byte, which spares decoding: all that is checked is ASCII. */
  body: string;
}

/** A GET, or a POST of `form`. Each header ends with its own CRLF. */
export function requestText(url: URL, headers = '', form?: string): string {
  const rest = `${url.pathname}${url.search} HTTP/1.1\r\nHost: ${url.host}\r\n${headers}`;
  if (form === undefined) return `GET ${rest}\r\n`;
  return `POST ${rest}Content-Type: application/x-www-form-urlencoded\r\nContent-Length: ${form.length}\r\n\r\n${form}`;
}

/**
 * One keep-alive socket to loopback, with one request at a time. The generator shares its cores with the server,
 * so this does without streams and header objects.
 */
export class Connection {
  readonly #port: number;
  #socket: Socket | undefined;
  #received = '';
  #waiting: { resolve(answer: Answer): void; reject(error: Error): void } | undefined;

  constructor(port: number) {
    this.#port = port;
  }

  async open(): Promise<void> {
    await once(this.#connect(), 'connect');
  }

  send(request: string): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      (this.#socket ?? this.#connect()).write(request, 'latin1');
    });
  }

  close(): void {
    this.#socket?.destroy();
    this.#socket = undefined;
    this.#received = '';
  }

  #connect(): Socket {
    const onread = { buffer: readBuffer, callback: (length: number) => this.#read(length) };
    const socket = connect({ host: LOOPBACK, port: this.#port, noDelay: true, timeout: ANSWER_LIMIT_MS, onread });
    const fail = (error: Error): void => {
      if (this.#socket !== socket) return;
      this.close();
      this.#waiting?.reject(error);
    };
    socket.on('error', fail);
    socket.on('close', () => fail(new Error('The server closed the connection without an answer')));
    socket.on('timeout', () => fail(new Error(`No answer in ${ANSWER_LIMIT_MS} ms`)));
    this.#socket = socket;
    return socket;
  }

  #read(length: number): boolean {
    this.#received += readBuffer.toString('latin1', 0, length);
    const answer = parseAnswer(this.#received);
    if (!answer) return true;
    this.#received = '';
    if (/\nconnection: *close/i.test(answer.head)) this.close();
    this.#waiting?.resolve(answer);
    return true;
  }
}

/** Undefined until all of it has arrived. */
function parseAnswer(text: string): Answer | undefined {
  const headEnd = text.indexOf('\r\n\r\n');
  if (headEnd < 0) return undefined;
  const head = text.slice(0, headEnd);
  const rest = text.slice(headEnd + 4);
  const length = /\ncontent-length: *(\d+)/i.exec(head)?.[1];
  const chunked = length === undefined && /\ntransfer-encoding: *chunked/i.test(head);
  const body = chunked ? joinChunks(rest) : rest;
  if (body === undefined || body.length < Number(length ?? 0)) return undefined;
  return { status: Number(head.slice(9, 12)), head, body };
}

function joinChunks(text: string): string | undefined {
  let body = '';
  for (let at = 0; ; ) {
    const start = text.indexOf('\r\n', at) + 2;
    const size = Number.parseInt(text.slice(at, start), 16);
    if (start < 2 || !(text.length >= start + size + 2)) return undefined;
    if (size === 0) return body;
    body += text.slice(start, start + size);
    at = start + size + 2;
  }
}
