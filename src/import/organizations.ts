import { invalidField, refusingDuplicates } from '../http/errors.ts';
import { recordEvents } from '../journal/record.ts';
import type { IssuerWork } from '../model/issuers/model.ts';
import { blank } from '../model/lifecycle/create-organization.ts';
import { DUPLICATES, withAssurance, withFields } from '../model/organizations/fields.ts';
import {
  isFinal,
  type Organization,
  organizationsOf,
  presentOrganization,
  storedColumns,
} from '../model/organizations/model.ts';
import { freeSlug, isSlug, spell } from '../model/organizations/slugs.ts';
import { updateOrganization } from '../model/organizations/update.ts';
import { rowsOf } from '../platform/database.ts';
import { insertMany } from '../platform/insert-many.ts';
import { mergePatch } from '../platform/json.ts';
import type { NamedOrganization } from './entry.ts';
import { fittedMetadata } from './metadata.ts';
import type { Warning } from './warnings.ts';

interface Known {
  name_key: string;
  org_id: string;
}

/** The organizations that one batch names: those that exist, locked, and those that it will make. */
export class Organizations {
  readonly #work: IssuerWork;
  readonly #byId = new Map<string, Organization>();
  readonly #byKey = new Map<string, Organization>();
  readonly #bySlug = new Map<string, Organization>();
  readonly #known = new Map<string, string>();
  readonly #drafts = new Set<Organization>();
  readonly #made: Organization[] = [];
  readonly #completed = new Set<Organization>();
  readonly #learned: Known[] = [];
  readonly #expected: { organization: Organization; slug: string; warnings: Warning[] }[] = [];

  private constructor(work: IssuerWork) {
    this.#work = work;
  }

  /** Organizations with an id above `startId` were made since the run began. */
  static async named(work: IssuerWork, named: NamedOrganization[], startId: string): Promise<Organizations> {
    const found = new Organizations(work);
    const keys = [...new Set(named.map(({ key }) => key))];
    if (keys.length === 0) return found;
    const known = rowsOf<Known>(work.db, 'imported_organizations', { issuer_id: work.issuer.id });
    for (const { name_key, org_id } of await known.whereRaw('name_key = ANY (?)', [keys]))
      found.#known.set(name_key, org_id);
    const stated = new Set([...keys, ...named.flatMap(({ id }) => id ?? [])]);
    const ids = [...found.#known.values(), ...[...stated].filter((id) => id.startsWith('org_'))];
    const rows = await organizationsOf(work)
      .whereRaw('(id = ANY (:ids) OR name_key = ANY (:keys) OR slug = ANY (:keys))', { ids, keys })
      .orderBy('id')
      .forNoKeyUpdate();
    for (const row of rows) {
      found.#byId.set(row.id, row);
      if (row.name_key) found.#byKey.set(row.name_key, row);
      // A slug that this run made up is no name that the file could have meant.
      if (row.id < startId) found.#bySlug.set(row.slug, row);
    }
    // Last, so that nobody draws another's members by taking its id or its former name as their own name.
    for (const key of keys) {
      const organization = found.#byId.get(found.#known.get(key) ?? key);
      if (organization) found.#byKey.set(key, organization);
      else if (looksLikeId(key)) found.#byKey.delete(key);
    }
    return found;
  }

  get created(): number {
    return this.#made.length;
  }

  get touched(): number {
    return this.#made.length + this.#completed.size;
  }

  /** An earlier import brought it in, and it has been deleted since. */
  isGone({ key }: NamedOrganization): boolean {
    const id = this.#known.get(key);
    return id !== undefined && this.#byKey.get(key)?.id !== id;
  }

  /** The one that exists, or else a draft, which is made only if it is then used. */
  async resolve(named: NamedOrganization): Promise<Organization> {
    const { name, key, slug, display_name, description, metadata, suspended } = named;
    const existing = this.#find(named);
    if (existing) return existing;
    if (looksLikeId(key)) throw invalidField('organization', 'is an id that this issuer does not have; give its name');
    const preset = {
      slug: slug && isSlug(slug) ? slug : spell(slug ?? name),
      status: suspended ? ('suspended' as const) : ('active' as const),
    };
    const fields = { name, display_name, description, metadata };
    const draft = withAssurance(await withFields(this.#work, { ...blank(this.#work.issuer.id), ...preset }, fields));
    this.#drafts.add(draft);
    return draft;
  }

  #find({ name, key, id }: NamedOrganization): Organization | undefined {
    const byName = this.#byKey.get(key) ?? this.#bySlug.get(name);
    if (id === undefined) return byName;
    const byId = this.#byId.get(id);
    if (!byName) return byId;
    // Two customers may have shared a name in the old system, and must not end up in each other's data.
    if (byId ? byId.id === byName.id : (byName.metadata.imported_id ?? id) === id) return byName;
    throw invalidField('organization', 'has the name of one with another id; give each a name of its own');
  }

  /** True the first time that any import uses this name for it. `warnings` may be added to until `save` is done. */
  use(named: NamedOrganization, organization: Organization, warnings: Warning[]): boolean {
    const { key } = named;
    const isNew = this.#drafts.delete(organization);
    if (isNew) this.#made.push(organization);
    else this.#complete(named, organization, warnings);
    this.#byKey.set(key, organization);
    if (this.#known.get(key) === organization.id) return false;
    this.#known.set(key, organization.id);
    this.#learned.push({ name_key: key, org_id: organization.id });
    const slug = named.slug ?? (isNew ? expectedSlug(named.name, organization.slug) : undefined);
    if (slug) this.#expected.push({ organization, slug, warnings });
    return true;
  }

  /** One that is there without an old id gets it, and the metadata that comes with it. */
  #complete({ id, metadata }: NamedOrganization, organization: Organization, warnings: Warning[]): void {
    if (id === undefined || id === organization.id || organization.metadata.imported_id !== undefined) return;
    if (isFinal(organization.status)) return;
    organization.metadata = mergePatch({}, fittedMetadata(organization.metadata, metadata, warnings));
    if (!this.#made.includes(organization)) this.#completed.add(organization);
  }

  async save(): Promise<void> {
    const work = this.#work;
    const wished = new Map(this.#made.map(({ id, slug }) => [id, slug]));
    let waiting = this.#made;
    while (waiting.length > 0) {
      const ending = 'ON CONFLICT (issuer_id, slug) DO NOTHING RETURNING id';
      const insert = insertMany<{ id: string }>(work.db, 'organizations', waiting.map(storedColumns), ending);
      const inserted = new Set((await refusingDuplicates(insert, DUPLICATES)).map(({ id }) => id));
      waiting = waiting.filter(({ id }) => !inserted.has(id));
      for (const organization of waiting) organization.slug = await freeSlug(work, wished.get(organization.id) ?? '');
    }
    for (const { organization, slug, warnings } of this.#expected) {
      const cause = `"${organization.name}" has the slug ${organization.slug}, not "${slug}"`;
      if (organization.slug !== slug) warnings.push({ kind: 'slug_changed', cause });
    }
    for (const organization of this.#completed) await updateOrganization({ ...work, organization }, {});
    await recordEvents(
      work,
      this.#made.map((made) => ({
        type: 'organization.created',
        data: presentOrganization(work, made),
        orgId: made.id,
      })),
    );
    await insertMany(
      work.db,
      'imported_organizations',
      this.#learned.map((learned) => ({ issuer_id: work.issuer.id, ...learned })),
      'ON CONFLICT (issuer_id, name_key) DO UPDATE SET org_id = excluded.org_id',
    );
  }
}

/** A name of one word may be what links use, as Auth0's is. Any other is expected to give the slug that it spells. */
function expectedSlug(name: string, spelled: string): string {
  return /^[\w-]+$/.test(name) ? name.toLowerCase() : spelled;
}

// Muster's ids, and those of other servers that use the same prefix.
function looksLikeId(key: string): boolean {
  return /^org_[0-9a-z]{16,26}$/.test(key);
}
