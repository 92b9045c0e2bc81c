/** A service of small real HTTP servers with a limited number of slots, and the real load on it. */
import { Agent, get, type RequestListener } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Random } from '../../src/decision/random.ts';
import { CAPACITY, COUNTER } from './stage.ts';

const SLOTS = 10;
const SERVICE_MS = (1000 * SLOTS) / CAPACITY;

/** Holds a slot for each request, and rejects one that finds none free. */
export class SlotServer {
  #received = 0;
  #busy = 0;
  #reported = { received: 0, atMs: performance.now() };

  readonly listener: RequestListener = (request, response) => {
    if (request.url === '/metrics') {
      response.end(`# TYPE ${COUNTER} counter\n${COUNTER} ${this.#received}\n`);
      return;
    }
    this.#received++;
    if (this.#busy === SLOTS) {
      response.writeHead(503).end();
      return;
    }
    this.#busy++;
    setTimeout(() => {
      this.#busy--;
      response.end();
    }, SERVICE_MS);
  };

  /** The load since the last call, which the kubelet reports as CPU. Like the counter, it includes rejected requests. */
  takeLoad(): number {
    const before = this.#reported;
    this.#reported = { received: this.#received, atMs: performance.now() };
    return (1000 * (this.#received - before.received)) / (this.#reported.atMs - before.atMs) / CAPACITY;
  }
}

export interface Traffic {
  readonly perSecond: number;
  readonly seconds: number;
  readonly random: Random;
  readonly port: number;
  /** The addresses of the Ready pods. */
  readonly hosts: () => readonly string[];
}

/** Sends Poisson arrivals to the Ready pods in turn, whether or not earlier ones have been answered. */
export async function sendTraffic(traffic: Traffic): Promise<{ sent: number; rejected: number }> {
  const { perSecond, seconds, random, port, hosts } = traffic;
  const agent = new Agent({ keepAlive: true, timeout: 3000 });
  const statuses: Promise<number | undefined>[] = [];
  const endMs = performance.now() + seconds * 1000;
  for (let dueMs = performance.now(); dueMs < endMs; dueMs -= (1000 * Math.log(1 - random())) / perSecond) {
    if (dueMs > performance.now()) await sleep(dueMs - performance.now());
    const ready = hosts();
    const host = ready[statuses.length % ready.length];
    if (host === undefined) throw new Error('The service has no Ready pod.');
    statuses.push(
      new Promise((resolve) => {
        get({ host, port, agent }, (reply) => resolve(reply.resume().statusCode)).on('error', () => resolve(undefined));
      }),
    );
  }
  const rejected = (await Promise.all(statuses)).filter((status) => status !== 200).length;
  agent.destroy();
  return { sent: statuses.length, rejected };
}
