import type { Db } from '../../platform/database.ts';

interface Consenting {
  issuer_id: string;
  user_id: string;
  client_id: string;
}

export interface Consent {
  scopes: string[];
  resources: string[];
}

export async function hasConsented(db: Db, who: Consenting, { scopes, resources }: Consent): Promise<boolean> {
  const covering = db('consents').where(who).where('scopes', '@>', scopes).where('resources', '@>', resources);
  return (await covering.first('user_id')) !== undefined;
}

/** Adds to what the user has allowed this client before. */
export async function rememberConsent(db: Db, who: Consenting, consent: Consent): Promise<void> {
  const union = (column: string) => db.raw(`ARRAY(SELECT DISTINCT unnest(consents.${column} || excluded.${column}))`);
  await db('consents')
    .insert({ ...who, ...consent })
    .onConflict(['issuer_id', 'user_id', 'client_id'])
    .merge({ scopes: union('scopes'), resources: union('resources') });
}
