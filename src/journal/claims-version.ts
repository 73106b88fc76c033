/** SQL for an issuer's claims version. It is only worth anything in the very statement that reads what a token says. */
export function claimsVersionSql(issuerId: string): string {
  return `coalesce((SELECT version FROM claims_versions WHERE issuer_id = ${issuerId}), 0)`;
}
