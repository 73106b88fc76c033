import { Eta } from 'eta';
import { packagePath } from './package.ts';

const eta = new Eta({ views: packagePath('views'), cache: true, autoEscape: true });

export function renderTemplate(name: string, data: object): string {
  return eta.render(`/${name}`, data);
}
