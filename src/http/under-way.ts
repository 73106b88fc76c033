import type { Context } from 'koa';
import { Lanes } from '../platform/lanes.ts';
import { busy } from './errors.ts';

// Past this, waiting would only make every answer late, so whoever holds the most is turned away at once.
const CROWDED = 512;
const FULL = 2 * CROWDED;

/** The requests that this process is serving, by the address that sent them. */
export class UnderWay {
  readonly #requests = new Lanes<Context>();

  /** Throws if there is no room. In a crowd an address may take only half of the room that is left. */
  enter(sender: string, ctx: Context): void {
    const { size } = this.#requests;
    if (size >= CROWDED) {
      const held = this.#requests.heldBy(sender);
      const share = (FULL - size) / 2;
      const madeRoom = this.#dropUnfinished(held, share);
      if (size >= FULL || (!madeRoom && held >= share)) throw busy();
    }
    this.#requests.add(sender, ctx);
  }

  leave(sender: string, ctx: Context): void {
    this.#requests.delete(sender, ctx);
  }

  /**
   * Holding a body back costs its sender nothing, so such a request gives way to anyone who holds no more. An address
   * that is within its share is spared, unless it holds the most.
   */
  #dropUnfinished(held: number, share: number): boolean {
    for (const [rank, [, requests]] of this.#requests.holdingAtLeast(held).entries()) {
      if (rank > 0 && requests.size < share) break;
      for (const { req, res } of requests) {
        if (req.complete || req.destroyed || res.headersSent || !announcesBody(req.headers)) continue;
        const { status, extras, body } = busy();
        res.writeHead(status, { ...extras.headers, 'Content-Type': 'application/json', Connection: 'close' });
        res.end(JSON.stringify(body));
        req.destroy();
        return true;
      }
    }
    return false;
  }
}

function announcesBody(headers: Context['headers']): boolean {
  return Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
}
