import type { Static, TObject } from 'typebox';
import type { Params } from '../../http/route.ts';
import type { Translate } from '../../platform/messages.ts';
import type { Work } from '../../platform/work.ts';
import type { Visit } from '../pages/page.ts';

/** The portal and the console are made of screens, which show, and actions, which change. Both stand behind a gate. */

export interface Gate<Scoped extends Work, Right extends string> {
  /** Under the issuer's URL. */
  prefix: string;
  /** Identifies the visitor, outside any transaction. Someone who must sign in first comes back to `back`. */
  admit(visit: Visit, right: Right, back: string): Promise<(work: Work, changing: boolean) => Promise<Scoped>>;
  frame(visit: Visit, work: Scoped): Promise<Frame> | Frame;
}

/** What surrounds a screen. */
export interface Frame {
  name?: string;
  caption?: string;
  /** Where the name leads, when there are others to switch to. */
  switchUrl?: string;
  nav: NavItem[];
  /** The signed-in user's. */
  email?: string;
  offersLanguages?: boolean;
  /** A warning that stands on every screen. */
  notice?: string;
}

export interface NavItem {
  url: string;
  label: string;
  icon: string;
  count?: number;
}

export interface Input<Scoped> {
  visit: Visit;
  work: Scoped;
  params: Params;
  t: Translate;
}

export interface ScreenDeclaration<Scoped, Right> {
  right: Right;
  view: string;
  load?(input: Input<Scoped>): Promise<object> | object;
}

/** Something to copy that is shown once, such as a new secret. */
export interface Revealed {
  label: string;
  value: string;
}

export type Outcome =
  /** `next` is a path under the issuer's URL; without it the browser returns to the action's screen. */
  | { done: string; warning?: boolean; next?: string; reveal?: Revealed[] }
  /** Draws the action's screen again, with what was typed and this data. */
  | { redraw: object }
  /** Sends the browser to this URL. */
  | { leave: string };

export type Option = [value: string, label?: string, hint?: string];

/** What is asked before an action that is hard to undo. */
export interface Question {
  title: string;
  text: string;
  submit: string;
  facts?: [label: string, value: string | number][];
  /** The label of a text box for the form's `reason`. */
  reason?: string;
  /** A box that may be ticked. */
  option?: [field: string, label: string];
  /** A list to pick from. */
  choice?: [field: string, label: string, options: Option[]];
  /** What must be typed to go on. */
  phrase?: string;
}

export interface ActionDeclaration<Scoped, Right, Form extends TObject, Target, Prepared> {
  right: Right;
  /** The screen that has its form or button. */
  on: Screen;
  /** A dot in an input's name reaches into an object. */
  form?: Form;
  target?(work: Scoped, params: Params, lock: boolean): Promise<Target> | Target;
  /** With a question, a GET of the action's path asks it. */
  ask?(input: Input<Scoped> & { target: Target }): Promise<Question> | Question;
  /** Slow work, such as hashing or the network, done before the transaction opens. */
  prepare?(input: Input<Scoped> & { target: Target; form: Static<Form> }): Promise<Prepared>;
  handle(input: Input<Scoped> & { target: Target; form: Static<Form>; prepared: Prepared }): Promise<Outcome> | Outcome;
}

interface Placed {
  path: string;
  gate: Gate<Work, string>;
}

/** The declarations with their types erased, as the server and the access test see them. */
export type Screen = Placed & ScreenDeclaration<Work, string>;
export type Action = Placed & ActionDeclaration<Work, string, TObject, unknown, unknown>;
/** A GET that answers by itself, with a file or a redirect. */
export type Plain = Placed & { right: string; send(input: Input<Work>): Promise<void> | void };
export type Part = Screen | Action | Plain;

export function partsBehind<Scoped extends Work, Right extends string>(gate: Gate<Scoped, Right>) {
  const place = <Erased>(path: string, declaration: object): Erased =>
    ({ ...declaration, path: gate.prefix + path, gate }) as Erased;
  return {
    screen: (path: string, declaration: ScreenDeclaration<Scoped, Right>): Screen => place(path, declaration),
    action: <Form extends TObject = TObject, Target = undefined, Prepared = undefined>(
      path: string,
      declaration: ActionDeclaration<Scoped, Right, Form, Target, Prepared>,
    ): Action => place(path, declaration),
    plain: (path: string, declaration: { right: Right; send(input: Input<Scoped>): Promise<void> | void }): Plain =>
      place(path, declaration),
  };
}

export function fillPath(path: string, params: Params): string {
  return path.replace(/\{(\w+)\}/g, (_, name: string) => encodeURIComponent(params[name] ?? ''));
}
