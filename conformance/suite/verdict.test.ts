import { expect } from 'chai';
import type { Entry } from './api.ts';
import { type Expectation, surprises } from './verdict.ts';

describe('Conformance: judging a module', () => {
  const warning = { src: 'Check', result: 'WARNING', msg: 'extra claim', claim: 'a' };
  const known = { result: 'WARNING', condition: 'Check', details: { claim: 'a' }, modules: ['m'], reason: 'By design' };
  const judge = (result: string, log: Entry[], expected: Expectation[] = [], status = 'FINISHED') =>
    surprises('m', { id: 'id', status, result, log }, expected);

  it('accepts a clean pass, and a warning that has a reason', () => {
    expect(judge('PASSED', [{ src: 'Check', result: 'SUCCESS' }])).to.deep.equal([]);
    expect(judge('WARNING', [warning], [known])).to.deep.equal([]);
  });

  it('does not stretch a reason to another module, or to another problem', () => {
    expect(judge('WARNING', [warning], [{ ...known, modules: ['other'] }])).to.deep.equal([
      'WARNING Check: extra claim',
    ]);
    expect(judge('WARNING', [warning, { ...warning, claim: 'b' }], [known])).to.have.length(1);
  });

  it('reports a reason that no longer applies', () => {
    expect(judge('PASSED', [], [known])).to.deep.equal(['Expected WARNING Check, which did not occur']);
  });

  it('never accepts a failure, or a module that hangs', () => {
    expect(judge('FAILED', [{ ...warning, result: 'FAILURE' }], [{ ...known, result: 'FAILURE' }])).to.have.length(1);
    expect(judge('FAILED', [])).to.have.length(1);
    expect(judge('PASSED', [], [], 'WAITING')).to.have.length(1);
  });
});
