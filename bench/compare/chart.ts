import { figure } from '../support/figures.ts';
import { type Comparison, SERVER_NAMES, type Server } from './measures.ts';

const COLOURS: Record<Server, string> = { muster: '#2f6fdb', keycloak: '#d9822b', stock: '#9aa3ad' };
const MARGIN = 20;
const PANEL = { width: 410, height: 112 };
const BAR = { left: 124, longest: 210, height: 16, pitch: 22 };

/** A panel of bars for each measure, each on its own scale from zero. */
export function chart(rows: Comparison[], caption: string): string {
  const width = 2 * PANEL.width + 2 * MARGIN;
  const height = Math.ceil(rows.length / 2) * PANEL.height + 2 * MARGIN + 10;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" role="img"`,
    ' font-family="system-ui, sans-serif" font-size="13" fill="#1f2328">',
    '<title>Throughput, memory and start-up time of each server</title>',
    `<rect width="${width}" height="${height}" rx="8" fill="#fff"/>`,
    ...rows.flatMap(panel),
    `<text x="${MARGIN}" y="${height - MARGIN}" font-size="12" fill="#59636e">${caption}</text>`,
    '</svg>',
  ].join('\n');
}

function panel({ label, values, lowerIsBetter }: Comparison, index: number): string[] {
  const bars = Object.entries(values) as [Server, number][];
  const largest = Math.max(...bars.map(([, value]) => value)) || 1;
  const hint = lowerIsBetter ? '<tspan font-weight="400" fill="#59636e"> (lower is better)</tspan>' : '';
  return [
    `<g transform="translate(${MARGIN + (index % 2) * PANEL.width} ${MARGIN + Math.floor(index / 2) * PANEL.height})">`,
    `<text y="14" font-weight="600">${label}${hint}</text>`,
    ...bars.flatMap(([server, value], position) => {
      const top = 26 + position * BAR.pitch;
      const length = Math.round((value / largest) * BAR.longest);
      return [
        `<text y="${top + 13}">${SERVER_NAMES[server]}</text>`,
        `<rect x="${BAR.left}" y="${top}" width="${length}" height="${BAR.height}" rx="2" fill="${COLOURS[server]}"/>`,
        `<text x="${BAR.left + length + 6}" y="${top + 13}">${figure(value)}</text>`,
      ];
    }),
    '</g>',
  ];
}
