import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import Type from 'typebox';
import { clientSource, GENERATED } from '../../../scripts/generate-client.ts';
import { routes } from '../../../src/server/routes.ts';

describe('The client’s generated types', () => {
  const withRoute = (changes) => clientSource([...routes, { ...routes[0], name: 'added', path: '/added', ...changes }]);

  it('are those of today’s routes', () => {
    expect(readFileSync(GENERATED, 'utf8'), 'Run `npm run generate`').to.equal(clientSource());
  });

  it('follow a new route, and refuse a schema that they would get wrong', () => {
    const response = Type.Object({ 'a-b': Type.Array(Type.Union([Type.Integer(), Type.Null()])) });
    expect(withRoute({ query: undefined, response })).to.include("added: [Nothing, { 'a-b': Array<number | null> }];");
    expect(() => withRoute({ response: { allOf: [] } })).to.throw('allOf');
    expect(() => withRoute({ response: Type.Object({}, { title: 'User' }) })).to.throw('Two different schemas');
  });
});
