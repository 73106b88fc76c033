// biome-ignore-all format: written by `npm run generate` from the OpenAPI document, and not by hand

export type DnsRecord = { type: 'TXT'; name: string; value: string };
export type SsoDomain = { domain: string; verified: boolean; verification: DnsRecord };
export type Connection = { id: string; enabled: boolean; only: boolean; jit: boolean; trust_mfa: boolean;
    on_new_subject: 'hold' | 'same_person'; group_attribute: string | null; group_mappings: Array<{ value: string;
    group_id: string }>; type: 'oidc' | 'saml'; redirect_uri: string; acs_url: string; entity_id: string;
    oidc: { issuer?: string | null; client_id?: string | null; scopes?: string[] | null;
    token_endpoint_auth_method?: 'client_secret_basic' | 'client_secret_post' | null; trust_email?: boolean | null };
    saml: { idp_entity_id?: string | null; sso_url?: string | null; sso_binding?: 'redirect' | 'post' | null;
    sign_requests?: boolean | null; metadata_url?: string | null; certificates?: string[] | null;
    attribute_mapping?: { subject?: string | null; email?: string | null; name?: string | null;
    given_name?: string | null; family_name?: string | null } | null }; domains: SsoDomain[] };
export type Organization = { id: string; issuer_id: string; name: string | null; slug: string;
    max_members: number | null; max_services: number | null; tier_id: string | null; default_locale: string | null;
    default_login_methods: Array<'password' | 'magic_link' | 'passkey' | 'social'> | null;
    default_member_scopes: string[]; scopes: string[]; invitation_enabled: boolean; domain_join: 'off' | 'request' |
    'auto'; claims: Record<string, unknown>; metadata: Record<string, unknown>; public_metadata: Record<string,
    unknown>; display_name: string | null; description: string | null; logo_url: string | null; org_type: 'business' |
    'nonprofit' | 'government' | null; invitation_message: string | null; address: Record<string, unknown> | null;
    business_details: Record<string, unknown> | null; contact: Record<string, unknown> | null;
    social_links: Array<Record<string, unknown>>; custom_fields: Record<string, unknown> | null;
    entitlement_overrides: Record<string, boolean>; entitlements: string[]; branding: { company_name?: string;
    logo_url?: string; favicon_url?: string; primary_color?: string; custom_css?: string }; sso: Connection;
    custom_domain: { domain: string; verified: boolean; approved: boolean } | null; security: { mfa_required: boolean };
    status: 'pending' | 'active' | 'suspended' | 'rejected' | 'archived' | 'deleting'; status_at: number;
    status_reason: string | null; status_by: string | null; is_super_admin: boolean; member_count: number;
    created_by_user_id: string | null; created_at: number; updated_at: number };
export type OrganizationTombstone = { id: string; status: 'deleted'; deleted_at: number };
export type ErrorBody = { error: 'invalid_request' | 'unauthorized' | 'insufficient_scope' | 'access_denied' |
    'not_found' | 'method_not_allowed' | 'conflict' | 'precondition_failed' | 'payload_too_large' |
    'invalid_content_type' | 'idempotency_mismatch' | 'rate_limited' | 'server_error' | 'unavailable';
    error_description: string; details?: Array<{ path: string; message: string }>; currentETag?: string };
export type Member = { member_id: string; org_id: string; user: { id: string; email: string | null;
    name: string | null }; status: 'active' | 'suspended'; scopes: string[]; roles: string[]; groups: string[];
    user_title: string | null; metadata: Record<string, unknown>; effective_scopes: string[]; effective_roles: string[];
    role: 'owner' | 'admin' | 'member' | null; directory?: Record<string, unknown>; joined_at: number;
    updated_at: number };
export type UserOrganization = { id: string; member_id: string; org_id: string; user: { id: string;
    email: string | null; name: string | null }; status: 'active' | 'suspended'; scopes: string[]; roles: string[];
    groups: string[]; user_title: string | null; metadata: Record<string, unknown>; effective_scopes: string[];
    effective_roles: string[]; role: 'owner' | 'admin' | 'member' | null; directory?: Record<string, unknown>;
    joined_at: number; updated_at: number; organization: { id: string; name: string | null; slug: string;
    status: 'pending' | 'active' | 'suspended' | 'rejected' | 'archived' | 'deleting' } };
export type Group = { id: string; org_id: string; name: string; scopes: string[]; roles: string[];
    description: string | null; metadata: Record<string, unknown>; created_at: number; updated_at: number };
export type Role = { id: string; org_id: string | null; key: string; name: string; description: string | null;
    permissions: string[]; assignable: boolean; created_at: number; updated_at: number };
export type Permission = { id: string; key: string; name: string; description: string | null;
    entitlement: string | null; created_at: number; updated_at: number };
export type Invitation = { id: string; org_id: string; email_invited: string; status: 'pending' | 'accepted' |
    'declined' | 'expired' | 'revoked'; scopes: string[]; roles: string[]; user_title: string | null;
    message: string | null; metadata: Record<string, unknown>; inviter: Record<string, unknown> | null;
    created_at: number; updated_at: number; expires_at: number; accepted_at: number | null; declined_at: number | null;
    revoked_at: number | null };
export type JoinRequest = { id: string; org_id: string; user_id: string; email: string; name: string | null;
    status: 'pending' | 'approved' | 'rejected'; created_at: number; updated_at: number };
export type ApiKey = { id: string; org_id: string | null; name: string; scopes: string[]; expires_at: number | null;
    created_at: number; updated_at: number };
export type ApiKeyWithSecret = { id: string; org_id: string | null; name: string; scopes: string[];
    expires_at: number | null; created_at: number; updated_at: number; secret: string };
export type SsoSetupLink = { id: string; url: string; expires_at: number };
export type SsoConflict = { id: string; org_id: string; user_id: string; email: string; source: 'sso' | 'directory';
    identifier: string; previous_identifier: string; name: string | null; moves_to: string | null; status: 'pending' |
    'same_person' | 'new_person'; created_at: number; updated_at: number };
export type ScimToken = { id: string; org_id: string; name: string; base_url: string; expires_at: number | null;
    last_used_at: number | null; created_at: number; updated_at: number };
export type ScimTokenWithSecret = { id: string; org_id: string; name: string; base_url: string;
    expires_at: number | null; last_used_at: number | null; created_at: number; updated_at: number; secret: string };
export type Profile = { name?: string | null; given_name?: string | null; family_name?: string | null;
    middle_name?: string | null; nickname?: string | null; preferred_username?: string | null; profile?: string | null;
    picture?: string | null; website?: string | null; gender?: string | null; birthdate?: string | null;
    zoneinfo?: string | null; locale?: string | null; phone_number?: string | null;
    phone_number_verified?: boolean | null; address?: { formatted?: string | null; street_address?: string | null;
    locality?: string | null; region?: string | null; postal_code?: string | null; country?: string | null } | null };
export type User = { id: string; email: string; email_verified: boolean; status: 'active' | 'blocked' | 'deleted';
    profile: Profile; metadata: Record<string, unknown>; claims: Record<string, unknown>; created_at: number;
    updated_at: number; deleted_at: number | null };
export type Session = { id: string; user_id: string; methods: string[]; authenticated_at: number; ip: string | null;
    user_agent: string | null; created_at: number; updated_at: number; expires_at: number };
export type ClaimEntry = { id: string; title: string | null; scopes: string[]; joined_at: number;
    claims?: Record<string, unknown>; entitlements?: string[]; roles?: string[]; name?: string | null; slug?: string;
    groups?: string[] };
export type Explanation = { organizations?: ClaimEntry[]; organizations_step_up?: string[];
    organizations_overflow?: true; sources: Array<{ org_id: string; scope: string; from: Array<{ role: string | null;
    group_id: string | null }>; missing_entitlement: string | null }>; session_id: string | null;
    excluded: Array<{ id: string; name: string | null; reason: 'organization_pending' | 'organization_suspended' |
    'organization_rejected' | 'organization_archived' | 'organization_deleting' | 'membership_suspended' |
    'client_mode_none' | 'not_in_client_allowlist' | 'sso_required' | 'login_method_not_allowed' | 'mfa_required' |
    'user_blocked' }> };
export type Client = { id: string; type: 'web' | 'spa' | 'native' | 'm2m'; org_id: string | null;
    self_registered: boolean; scopes: string[]; resources: string[]; response_signature_alg: 'RS256' | 'ES256' |
    'EdDSA'; access_token_ttl: number; access_token_typ: 'at+jwt' | 'JWT'; redirect_uris: string[];
    post_logout_redirect_uris: string[]; backchannel_logout_uri: string | null; initiate_login_uri: string | null;
    allowed_origins: string[]; access_token_claims: Array<'email' | 'name'>; multi_resource: boolean;
    grant_types: Array<'authorization_code' | 'refresh_token' | 'client_credentials' |
    'urn:ietf:params:oauth:grant-type:device_code'>; jwks: Record<string, unknown> | null; jwks_uri: string | null;
    token_endpoint_auth_method: 'client_secret_basic' | 'client_secret_post' | 'private_key_jwt' | 'none';
    introspects: string[]; refresh_token_ttl: number; refresh_grace: number; first_party: boolean; name: string;
    organizations: { mode: 'all' | 'allowlist' | 'none'; ids: string[]; include: Array<'name' | 'slug' | 'groups' |
    'roles'>; select: 'off' | 'ensure' | 'required'; flat_claim: string | null }; metadata: Record<string, unknown>;
    created_at: number; updated_at: number; secret?: string };
export type Agent = { id: string; scopes: string[]; resources: string[]; response_signature_alg: 'RS256' | 'ES256' |
    'EdDSA'; access_token_ttl: number; access_token_typ: 'at+jwt' | 'JWT'; name: string; organizations: { mode: 'all' |
    'allowlist' | 'none'; ids: string[]; include: Array<'name' | 'slug' | 'groups' | 'roles'>; select: 'off' |
    'ensure' | 'required'; flat_claim: string | null }; metadata: Record<string, unknown>; created_at: number;
    updated_at: number; secret?: string };
export type Issuer = { id: string; account_id: string; name: string; issuer_url: string; status: 'active' | 'deleted';
    settings: { signup: 'open' | 'invite_only'; organization_approval: boolean; max_organizations_per_user: number;
    dynamic_registration: boolean; key_rotation_days: number | null; login_methods: Array<'password' | 'magic_link' |
    'passkey' | 'social'>; mailed_codes: boolean; require_verified_email: boolean; address_change: boolean;
    account_deletion: boolean; feature_entitlements: { sso?: string | null; scim?: string | null;
    custom_roles?: string | null; log_streams?: string | null }; invitation_base_url: string | null;
    app_url: string | null; branding: { company_name?: string; logo_url?: string; favicon_url?: string;
    primary_color?: string; custom_css?: string } }; created_at: number; updated_at: number;
    deleted_at: number | null };
export type SocialProvider = { id: string; type: 'google' | 'microsoft' | 'github' | 'oidc'; name: string;
    client_id: string; enabled: boolean; issuer: string | null; base_url: string | null; trust_email: boolean;
    redirect_uri: string; created_at: number; updated_at: number };
export type MailTemplate = { kind: 'invitation' | 'magic_link' | 'password_reset' | 'verification' | 'code' |
    'password_changed' | 'factor_added' | 'provider_linked' | 'address_changed' | 'join_request' | 'join_approved' |
    'certificate_expiring' | 'metadata_failing'; locale: 'en' | 'de' | 'fr' | 'es'; subject: string; text: string;
    html: string; custom: boolean; variables: string[]; updated_at: number };
export type SigningKey = { kid: string; alg: string; status: 'next' | 'signing' | 'retiring'; signs_from: number;
    retires_at: number | null };
export type Event = { id: string; type: 'organization.created' | 'organization.updated' | 'organization.deleted' |
    'organization.suspended' | 'organization.reactivated' | 'organization.approved' | 'organization.rejected' |
    'organization.archived' | 'organization.membership.created' | 'organization.membership.updated' |
    'organization.membership.deleted' | 'organization.group.created' | 'organization.group.updated' |
    'organization.group.deleted' | 'organization.role.created' | 'organization.role.updated' |
    'organization.role.deleted' | 'organization.invitation.created' | 'organization.invitation.updated' |
    'organization.invitation.resent' | 'organization.invitation.accepted' | 'organization.invitation.declined' |
    'organization.invitation.revoked' | 'organization.invitation.expired' | 'organization.join_request.created' |
    'organization.join_request.approved' | 'organization.join_request.rejected' | 'organization.sso.domain_added' |
    'organization.sso.domain_verified' | 'organization.sso.domain_removed' | 'organization.sso.secret_rotated' |
    'organization.sso.failed' | 'organization.sso.setup_link_created' | 'organization.sso.setup_link_revoked' |
    'organization.sso.conflict' | 'organization.sso.conflict_resolved' | 'organization.sso.certificate_expiring' |
    'organization.sso.metadata_failing' | 'organization.scim.token_created' | 'organization.scim.token_deleted' |
    'user.created' | 'user.updated' | 'user.deleted' | 'client.created' | 'client.updated' | 'client.deleted' |
    'api-key.created' | 'api-key.updated' | 'api-key.deleted' | 'issuer.created' | 'issuer.updated' | 'issuer.deleted' |
    'social-provider.created' | 'social-provider.updated' | 'social-provider.deleted' | 'mail-template.updated' |
    'mail-template.deleted' | 'permission.created' | 'permission.updated' | 'permission.deleted' | 'role.created' |
    'role.updated' | 'role.deleted' | 'tier.created' | 'tier.updated' | 'tier.deleted' | 'session.created' |
    'session.terminated'; issuer_id: string | null; org_id: string | null; actor: { type: 'api_key' | 'user' |
    'directory' | 'setup_link' | 'system'; id: string | null }; created_at: number; data: Record<string, unknown> };
export type Webhook = { id: string; url: string; name: string | null; events: string[]; enabled: boolean;
    created_at: number; updated_at: number; secret?: string };
export type Delivery = { id: string; webhook_id: string; event_id: string; event_type: string; status: 'pending' |
    'succeeded' | 'failed'; attempts: Array<{ at: number; status_code: number | null; error: string | null;
    duration_ms: number }>; next_attempt_at: number | null; created_at: number; updated_at: number };
export type OwnOrganization = { id: string; slug: string; name: string | null; logo_url: string | null;
    metadata: Record<string, unknown>; owner_user_id: string | null; status: 'pending' | 'active' | 'suspended' |
    'rejected' | 'archived' | 'deleting'; tier_id: string | null; entitlements: string[]; max_services: number | null;
    max_users: number | null; custom_domain: string | null; domain_verified: boolean; created_at: string;
    updated_at: string };
export type OrganizationDetails = { organization: OwnOrganization; membership_count: number; service_count: number;
    tier: { id: string; name: string; default_max_services: number | null; default_max_users: number | null } | null };
export type AuditEvent = { id: string; type: 'org_created' | 'org_updated' | 'org_deleted' | 'member_role_changed' |
    'member_removed' | 'org_invitation_sent' | 'org_invitation_revoked' | 'org_invitation_accepted';
    actor: { type: 'api_key' | 'user' | 'directory' | 'setup_link' | 'system'; id: string | null }; created_at: string;
    data: { name?: string | null; slug?: string | null; status?: string | null; user_id?: string | null;
    email?: string | null; role?: string | null; previous_role?: string | null } };
export type Pagination = { total: number; page: number; pageSize: number; totalPages: number };
export type Colleague = { id: string; role: 'owner' | 'admin' | 'member' | null; user_id: string; email: string | null;
    name: string | null; status: 'active' | 'suspended'; scopes: string[]; roles: string[]; groups: string[];
    user_title: string | null; joined_at: string; updated_at: string };
export type OwnRole = { id: string; org_id: string | null; key: string; name: string; description: string | null;
    permissions: string[]; assignable: boolean; created_at: string; updated_at: string };
export type OwnGroup = { id: string; name: string; scopes: string[]; roles: string[]; description: string | null };
export type OwnJoinRequest = { id: string; org_id: string; user_id: string; email: string; name: string | null;
    status: 'pending' | 'approved' | 'rejected'; created_at: string; updated_at: string };
export type OwnInvitation = { id: string; email: string; role: 'owner' | 'admin' | 'member' | null; roles: string[];
    status: 'pending' | 'accepted' | 'declined' | 'expired' | 'revoked'; created_at: string; updated_at: string;
    expires_at: string };
export type Service = { id: string; name: string; type: 'web' | 'spa' | 'native' | 'm2m'; redirect_uris: string[];
    post_logout_redirect_uris: string[]; grant_types: Array<'authorization_code' | 'refresh_token' |
    'client_credentials' | 'urn:ietf:params:oauth:grant-type:device_code'>; created_at: string; updated_at: string;
    secret?: string };
export type CustomDomain = { domain: string; verified: boolean; approved: boolean; verification: DnsRecord };
export type AdminOrganization = { id: string; name: string | null; slug: string; status: 'pending' | 'active' |
    'suspended' | 'rejected' | 'archived' | 'deleting'; statusReason: string | null; isSuperAdmin: boolean;
    defaultLocale: string; defaultLoginMethods: Array<'password' | 'magic_link' | 'passkey' | 'social'> | null;
    logoUrl: string | null; faviconUrl: string | null; primaryColor: string | null; companyName: string | null;
    customCss: string | null; memberCount: number; tierId: string | null; entitlements: string[];
    maxServices: number | null; maxUsers: number | null; customDomain: string | null; domainVerified: boolean;
    domainApproved: boolean; createdAt: string; updatedAt: string };
export type AdminBranding = { logoUrl: string | null; faviconUrl: string | null; primaryColor: string | null;
    companyName: string | null; customCss: string | null };
export type CascadeCounts = { applications: number; clients: number; users: number; roles: number; permissions: number;
    claim_definitions: number };
export type Tier = { id: string; name: string; defaultMaxServices: number | null; defaultMaxUsers: number | null;
    entitlements: string[]; isDefault: boolean; createdAt: string; updatedAt: string };

type Nothing = Record<string, never>;
/** Names another issuer of the account than the client's own. */
type InIssuer = { issuer_id?: string };

/** What each operation takes, and what it answers. */
export interface Operations {
  /** List organizations. status=deleted lists the tombstones of deleted ones */
  listOrganizations: [InIssuer & { query?: { limit?: number; cursor?: string; status?: 'pending' | 'active' |
    'suspended' | 'rejected' | 'archived' | 'deleting' | 'deleted'; invitation_enabled?: boolean;
    mfa_required?: boolean; sso_enabled?: boolean; sso_only?: boolean } }, { data: Array<Organization |
    OrganizationTombstone>; has_more: boolean; next_cursor: string | null }];
  /** Create an organization */
  createOrganization: [InIssuer & { body?: { name?: string | null; slug?: string; max_members?: number | null;
    max_services?: number | null; tier_id?: string | null; default_locale?: string | null;
    default_login_methods?: Array<'password' | 'magic_link' | 'passkey' | 'social'> | null;
    default_member_scopes?: string[]; scopes?: string[]; invitation_enabled?: boolean; domain_join?: 'off' | 'request' |
    'auto'; claims?: Record<string, unknown> | null; metadata?: Record<string, unknown>;
    public_metadata?: Record<string, unknown>; display_name?: string | null; description?: string | null;
    logo_url?: string | null; org_type?: 'business' | 'nonprofit' | 'government' | null;
    invitation_message?: string | null; address?: Record<string, unknown> | null; business_details?: Record<string,
    unknown> | null; contact?: Record<string, unknown> | null; social_links?: Array<Record<string, unknown>>;
    custom_fields?: Record<string, unknown> | null; entitlement_overrides?: Record<string, boolean | null> | null;
    branding?: { company_name?: string | null; logo_url?: string | null; favicon_url?: string | null;
    primary_color?: string | null; custom_css?: string | null }; sso?: { enabled?: boolean | null;
    only?: boolean | null; jit?: boolean | null; trust_mfa?: boolean | null; on_new_subject?: 'hold' |
    'same_person' | null; group_attribute?: string | null; group_mappings?: Array<{ value: string;
    group_id: string }> | null; type?: 'oidc' | 'saml'; oidc?: { issuer?: string | null; client_id?: string | null;
    scopes?: string[] | null; token_endpoint_auth_method?: 'client_secret_basic' | 'client_secret_post' | null;
    trust_email?: boolean | null; client_secret?: string | null } | null; saml?: { idp_entity_id?: string | null;
    sso_url?: string | null; sso_binding?: 'redirect' | 'post' | null; sign_requests?: boolean | null;
    metadata_url?: string | null; certificates?: string[] | null; attribute_mapping?: { subject?: string | null;
    email?: string | null; name?: string | null; given_name?: string | null;
    family_name?: string | null } | null } | null }; security?: { mfa_required?: boolean | null };
    created_by_user_id?: string; creator_scopes?: string[] } }, { data: Organization }];
  /** Read an organization */
  getOrganization: [InIssuer & { org_id: string }, { data: Organization }];
  /** Update, suspend or reactivate an organization */
  updateOrganization: [InIssuer & { org_id: string; body?: { name?: string | null; slug?: string;
    max_members?: number | null; max_services?: number | null; tier_id?: string | null; default_locale?: string | null;
    default_login_methods?: Array<'password' | 'magic_link' | 'passkey' | 'social'> | null;
    default_member_scopes?: string[]; scopes?: string[]; invitation_enabled?: boolean; domain_join?: 'off' | 'request' |
    'auto'; claims?: Record<string, unknown> | null; metadata?: Record<string, unknown>;
    public_metadata?: Record<string, unknown>; display_name?: string | null; description?: string | null;
    logo_url?: string | null; org_type?: 'business' | 'nonprofit' | 'government' | null;
    invitation_message?: string | null; address?: Record<string, unknown> | null; business_details?: Record<string,
    unknown> | null; contact?: Record<string, unknown> | null; social_links?: Array<Record<string, unknown>>;
    custom_fields?: Record<string, unknown> | null; entitlement_overrides?: Record<string, boolean | null> | null;
    branding?: { company_name?: string | null; logo_url?: string | null; favicon_url?: string | null;
    primary_color?: string | null; custom_css?: string | null }; sso?: { enabled?: boolean | null;
    only?: boolean | null; jit?: boolean | null; trust_mfa?: boolean | null; on_new_subject?: 'hold' |
    'same_person' | null; group_attribute?: string | null; group_mappings?: Array<{ value: string;
    group_id: string }> | null; type?: 'oidc' | 'saml'; oidc?: { issuer?: string | null; client_id?: string | null;
    scopes?: string[] | null; token_endpoint_auth_method?: 'client_secret_basic' | 'client_secret_post' | null;
    trust_email?: boolean | null; client_secret?: string | null } | null; saml?: { idp_entity_id?: string | null;
    sso_url?: string | null; sso_binding?: 'redirect' | 'post' | null; sign_requests?: boolean | null;
    metadata_url?: string | null; certificates?: string[] | null; attribute_mapping?: { subject?: string | null;
    email?: string | null; name?: string | null; given_name?: string | null;
    family_name?: string | null } | null } | null }; security?: { mfa_required?: boolean | null }; status?: 'active' |
    'suspended'; status_reason?: string | null; status_by?: string | null } }, { data: Organization }];
  /** Delete an organization for good, with its keys, members, groups and invitations */
  deleteOrganization: [InIssuer & { org_id: string }, undefined];
  /** List members. The scope filter counts scopes held through groups */
  listMembers: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string; status?: 'active' | 'suspended';
    scope?: string } }, { data: Member[]; has_more: boolean; next_cursor: string | null }];
  /** Add a user or an agent as a member */
  addMember: [InIssuer & { org_id: string; body: { member_id: string; scopes?: string[]; roles?: string[];
    groups?: string[]; user_title?: string | null; metadata?: Record<string, unknown> } }, { data: Member }];
  /** Read a member */
  getMember: [InIssuer & { org_id: string; member_id: string }, { data: Member }];
  /** Change a member’s scopes, groups or title, or suspend them */
  updateMember: [InIssuer & { org_id: string; member_id: string; body?: { status?: 'active' | 'suspended';
    scopes?: string[]; roles?: string[]; groups?: string[]; user_title?: string | null; metadata?: Record<string,
    unknown> } }, { data: Member }];
  /** Remove a member, even the last owner. Their account and sign-ins stay */
  removeMember: [InIssuer & { org_id: string; member_id: string }, undefined];
  /** List a user’s memberships, active or not */
  listUserOrganizations: [InIssuer & { user_id: string; query?: { limit?: number; cursor?: string } },
    { data: UserOrganization[]; has_more: boolean; next_cursor: string | null }];
  /** List groups */
  listGroups: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string } }, { data: Group[];
    has_more: boolean; next_cursor: string | null }];
  /** Create a group, whose scopes its members hold. An organization has 100 at most */
  createGroup: [InIssuer & { org_id: string; body: { name: string; scopes?: string[]; roles?: string[];
    description?: string | null; metadata?: Record<string, unknown> } }, { data: Group }];
  /** Read a group */
  getGroup: [InIssuer & { org_id: string; group_id: string }, { data: Group }];
  /** Update a group. New scopes are in every member’s next token */
  updateGroup: [InIssuer & { org_id: string; group_id: string; body?: { name?: string; scopes?: string[];
    roles?: string[]; description?: string | null; metadata?: Record<string, unknown> } }, { data: Group }];
  /** Delete a group */
  deleteGroup: [InIssuer & { org_id: string; group_id: string }, undefined];
  /** List the roles that every organization shares */
  listRoles: [InIssuer & { query?: { limit?: number; cursor?: string } }, { data: Role[]; has_more: boolean;
    next_cursor: string | null }];
  /** Create a shared role, out of the catalogue of permissions */
  createRole: [InIssuer & { body: { key: string; name?: string; description?: string | null; permissions?: string[];
    assignable?: boolean } }, { data: Role }];
  /** Read a shared role, by id or key */
  getRole: [InIssuer & { role_id: string }, { data: Role }];
  /** Update a shared role, for all who hold it */
  updateRole: [InIssuer & { role_id: string; body?: { name?: string; description?: string | null;
    permissions?: string[]; assignable?: boolean } }, { data: Role }];
  /** Delete a shared role. One that is held needs replace_with or force */
  deleteRole: [InIssuer & { role_id: string; query?: { replace_with?: string; force?: boolean } }, undefined];
  /** List an organization’s own roles */
  listOrganizationRoles: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string } }, { data: Role[];
    has_more: boolean; next_cursor: string | null }];
  /** Create a role for one organization, out of the catalogue and its scopes */
  createOrganizationRole: [InIssuer & { org_id: string; body: { key: string; name?: string; description?: string | null;
    permissions?: string[] } }, { data: Role }];
  /** Read an organization’s own role, by id or key */
  getOrganizationRole: [InIssuer & { org_id: string; role_id: string }, { data: Role }];
  /** Update an organization’s own role */
  updateOrganizationRole: [InIssuer & { org_id: string; role_id: string; body?: { name?: string;
    description?: string | null; permissions?: string[] } }, { data: Role }];
  /** Delete an organization’s own role. One that is held needs replace_with or force */
  deleteOrganizationRole: [InIssuer & { org_id: string; role_id: string; query?: { replace_with?: string;
    force?: boolean } }, undefined];
  /** List the catalogue of permissions */
  listPermissions: [InIssuer & { query?: { limit?: number; cursor?: string } }, { data: Permission[]; has_more: boolean;
    next_cursor: string | null }];
  /** Add a scope to the catalogue, so that roles can have it */
  createPermission: [InIssuer & { body: { key: string; name?: string; description?: string | null;
    entitlement?: string | null } }, { data: Permission }];
  /** Read a permission, by id or key */
  getPermission: [InIssuer & { permission_id: string }, { data: Permission }];
  /** Update a permission’s words, or the entitlement that it needs */
  updatePermission: [InIssuer & { permission_id: string; body?: { name?: string; description?: string | null;
    entitlement?: string | null } }, { data: Permission }];
  /** Delete a permission, and take it out of every role */
  deletePermission: [InIssuer & { permission_id: string }, undefined];
  /** List invitations */
  listInvitations: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string; status?: 'pending' |
    'accepted' | 'declined' | 'expired' | 'revoked' } }, { data: Invitation[]; has_more: boolean;
    next_cursor: string | null }];
  /** Invite an address. The token is in the mail and nowhere else */
  createInvitation: [InIssuer & { org_id: string; body: { email_invited: string; scopes?: string[]; roles?: string[];
    user_title?: string | null; message?: string | null; metadata?: Record<string, unknown>; inviter?: Record<string,
    unknown> | null; expires_in_seconds?: number } }, { data: Invitation }];
  /** Read an invitation */
  getInvitation: [InIssuer & { org_id: string; invitation_id: string }, { data: Invitation }];
  /** Update a pending invitation */
  updateInvitation: [InIssuer & { org_id: string; invitation_id: string; body?: { scopes?: string[]; roles?: string[];
    user_title?: string | null; message?: string | null; metadata?: Record<string, unknown>; expires_at?: number } },
    { data: Invitation }];
  /** Revoke a pending invitation */
  revokeInvitation: [InIssuer & { org_id: string; invitation_id: string }, undefined];
  /** Mail a pending invitation again, with the same link */
  resendInvitation: [InIssuer & { org_id: string; invitation_id: string }, undefined];
  /** List requests to join by domain: those that are pending, unless told */
  listJoinRequests: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string; status?: 'pending' |
    'approved' | 'rejected' } }, { data: JoinRequest[]; has_more: boolean; next_cursor: string | null }];
  /** Read a request to join */
  getJoinRequest: [InIssuer & { org_id: string; join_request_id: string }, { data: JoinRequest }];
  /** Make the user a member, with default_member_scopes */
  approveJoinRequest: [InIssuer & { org_id: string; join_request_id: string }, { data: JoinRequest }];
  /** Refuse the user, who cannot ask again */
  rejectJoinRequest: [InIssuer & { org_id: string; join_request_id: string }, { data: JoinRequest }];
  /** List an organization’s keys */
  listOrganizationKeys: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string } }, { data: ApiKey[];
    has_more: boolean; next_cursor: string | null }];
  /** Create a key with which an organization’s programs call your API */
  createOrganizationKey: [InIssuer & { org_id: string; body?: { name?: string; scopes?: string[];
    expires_at?: number | null } }, { data: ApiKeyWithSecret }];
  /** Read an organization’s key */
  getOrganizationKey: [InIssuer & { org_id: string; key_id: string }, { data: ApiKey }];
  /** Update an organization’s key */
  updateOrganizationKey: [InIssuer & { org_id: string; key_id: string; body?: { name?: string; scopes?: string[];
    expires_at?: number | null } }, { data: ApiKey }];
  /** Delete an organization’s key */
  deleteOrganizationKey: [InIssuer & { org_id: string; key_id: string }, undefined];
  /** Give an organization’s key a new secret. The old one works for 15 more minutes */
  rotateOrganizationKey: [InIssuer & { org_id: string; key_id: string }, { data: ApiKeyWithSecret }];
  /** Check an organization’s key, and learn whose it is and what it may do */
  getKeyInfo: [InIssuer, { key_id: string; issuer_id: string; org_id: string; name: string; scopes: string[];
    expires_at: number | null }];
  /** Claim a domain, and get the DNS record that proves it */
  addSsoDomain: [InIssuer & { org_id: string; body: { domain: string } }, { data: SsoDomain }];
  /** Look for the DNS record. Once it is found, the domain serves single sign-on, the directory and joining */
  verifySsoDomain: [InIssuer & { org_id: string; domain: string }, { data: { verified: boolean; error?: string } }];
  /** Remove a domain, verified or not */
  removeSsoDomain: [InIssuer & { org_id: string; domain: string }, undefined];
  /** Make the connection a SAML one, from the provider’s metadata. Repeat it to take up new certificates */
  importSamlMetadata: [InIssuer & { org_id: string; body?: { xml?: string; url?: string } }, { data: Organization }];
  /** Replace the OIDC client secret with a new one, at once. Give it to the provider */
  rotateSsoSecret: [InIssuer & { org_id: string }, { data: { secret: string } }];
  /** Make a single-use link with which a customer’s IT contact sets up single sign-on, and nothing else */
  createSsoSetupLink: [InIssuer & { org_id: string; body?: { expires_in_seconds?: number } }, { data: SsoSetupLink }];
  /** End all of an organization’s set-up links, opened or not */
  revokeSsoSetupLinks: [InIssuer & { org_id: string }, undefined];
  /** List the addresses that may have changed hands, and wait for a decision */
  listSsoConflicts: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string } }, { data: SsoConflict[];
    has_more: boolean; next_cursor: string | null }];
  /** Read a conflict that waits for a decision */
  getSsoConflict: [InIssuer & { org_id: string; conflict_id: string }, { data: SsoConflict }];
  /** Give the account to whoever arrived, or free its address for a new one. Its sign-ins end either way */
  resolveSsoConflict: [InIssuer & { org_id: string; conflict_id: string; body: { decision: 'same_person' |
    'new_person' } }, { data: SsoConflict }];
  /** List an organization’s SCIM tokens, and when each was last used */
  listScimTokens: [InIssuer & { org_id: string; query?: { limit?: number; cursor?: string } }, { data: ScimToken[];
    has_more: boolean; next_cursor: string | null }];
  /** Create a bearer token with which an organization’s directory manages its members and groups */
  createScimToken: [InIssuer & { org_id: string; body?: { name?: string; expires_at?: number | null } },
    { data: ScimTokenWithSecret }];
  /** Read a SCIM token */
  getScimToken: [InIssuer & { org_id: string; scim_token_id: string }, { data: ScimToken }];
  /** Revoke a SCIM token. The members and groups that it made stay */
  deleteScimToken: [InIssuer & { org_id: string; scim_token_id: string }, undefined];
  /** List users, or find one by address */
  listUsers: [InIssuer & { query?: { limit?: number; cursor?: string; email?: string; status?: 'active' | 'blocked' |
    'deleted' } }, { data: User[]; has_more: boolean; next_cursor: string | null }];
  /** Create a user */
  createUser: [InIssuer & { body: { email: string; email_verified?: boolean; password?: string; password_hash?: string;
    profile?: Profile; metadata?: Record<string, unknown>; claims?: Record<string, unknown> | null; status?: 'active' |
    'blocked' } }, { data: User }];
  /** Read a user */
  getUser: [InIssuer & { user_id: string }, { data: User }];
  /** Update a user. Blocking, or a new password, ends every sign-in and token */
  updateUser: [InIssuer & { user_id: string; body?: { email?: string; email_verified?: boolean; password?: string;
    password_hash?: string; profile?: Profile; metadata?: Record<string, unknown>; claims?: Record<string,
    unknown> | null; status?: 'active' | 'blocked' } }, { data: User }];
  /** Delete a user. Sign-ins, tokens and memberships end at once; the account is purged after 30 days */
  deleteUser: [InIssuer & { user_id: string }, undefined];
  /** Remove a user’s authenticator app, passkeys and recovery codes, and end their sign-ins */
  resetFactors: [InIssuer & { user_id: string }, undefined];
  /** Bring back a deleted user who has not been purged, without their memberships */
  restoreUser: [InIssuer & { user_id: string }, { data: User }];
  /** List a user’s sign-ins */
  listSessions: [InIssuer & { user_id: string; query?: { limit?: number; cursor?: string } }, { data: Session[];
    has_more: boolean; next_cursor: string | null }];
  /** End all of a user’s sign-ins and tokens */
  endAllSessions: [InIssuer & { user_id: string }, undefined];
  /** End one sign-in and every token that came from it */
  endSession: [InIssuer & { user_id: string; session_id: string }, undefined];
  /** Show the claim as it would be issued now to the latest sign-in, or a given one, and why each other membership is left out */
  explainClaims: [InIssuer & { user_id: string; query?: { client_id?: string; session_id?: string } },
    { data: Explanation }];
  /** List clients */
  listClients: [InIssuer & { query?: { limit?: number; cursor?: string } }, { data: Client[]; has_more: boolean;
    next_cursor: string | null }];
  /** Register a client, of type web unless told. Its id is the client_id */
  createClient: [InIssuer & { body: { name: string; type?: 'web' | 'spa' | 'native' | 'm2m'; scopes?: string[];
    resources?: string[]; response_signature_alg?: 'RS256' | 'ES256' | 'EdDSA'; access_token_ttl?: number;
    access_token_typ?: 'at+jwt' | 'JWT'; redirect_uris?: string[]; post_logout_redirect_uris?: string[];
    backchannel_logout_uri?: string | null; initiate_login_uri?: string | null; allowed_origins?: string[];
    access_token_claims?: Array<'email' | 'name'>; multi_resource?: boolean; grant_types?: Array<'authorization_code' |
    'refresh_token' | 'client_credentials' | 'urn:ietf:params:oauth:grant-type:device_code'>; jwks?: Record<string,
    unknown> | null; jwks_uri?: string | null; token_endpoint_auth_method?: 'client_secret_basic' |
    'client_secret_post' | 'private_key_jwt' | 'none'; introspects?: string[]; refresh_token_ttl?: number;
    refresh_grace?: number; first_party?: boolean; metadata?: Record<string, unknown>; organizations?: { mode?: 'all' |
    'allowlist' | 'none'; ids?: string[]; include?: Array<'name' | 'slug' | 'groups' | 'roles'>; select?: 'off' |
    'ensure' | 'required'; flat_claim?: string | null } } }, { data: Client }];
  /** Read a client */
  getClient: [InIssuer & { client_id: string }, { data: Client }];
  /** Update a client */
  updateClient: [InIssuer & { client_id: string; body?: { name?: string; scopes?: string[]; resources?: string[];
    response_signature_alg?: 'RS256' | 'ES256' | 'EdDSA'; access_token_ttl?: number; access_token_typ?: 'at+jwt' |
    'JWT'; redirect_uris?: string[]; post_logout_redirect_uris?: string[]; backchannel_logout_uri?: string | null;
    initiate_login_uri?: string | null; allowed_origins?: string[]; access_token_claims?: Array<'email' | 'name'>;
    multi_resource?: boolean; grant_types?: Array<'authorization_code' | 'refresh_token' | 'client_credentials' |
    'urn:ietf:params:oauth:grant-type:device_code'>; jwks?: Record<string, unknown> | null; jwks_uri?: string | null;
    token_endpoint_auth_method?: 'client_secret_basic' | 'client_secret_post' | 'private_key_jwt' | 'none';
    introspects?: string[]; refresh_token_ttl?: number; refresh_grace?: number; first_party?: boolean;
    metadata?: Record<string, unknown>; organizations?: { mode?: 'all' | 'allowlist' | 'none'; ids?: string[];
    include?: Array<'name' | 'slug' | 'groups' | 'roles'>; select?: 'off' | 'ensure' | 'required';
    flat_claim?: string | null } } }, { data: Client }];
  /** Delete a client and revoke its tokens */
  deleteClient: [InIssuer & { client_id: string }, undefined];
  /** Give a client a new secret. The old one stops working */
  rotateClientSecret: [InIssuer & { client_id: string }, { data: Client }];
  /** List agents */
  listAgents: [InIssuer & { query?: { limit?: number; cursor?: string } }, { data: Agent[]; has_more: boolean;
    next_cursor: string | null }];
  /** Create an agent: a program that gets tokens by client credentials and can be a member */
  createAgent: [InIssuer & { body: { name: string; scopes?: string[]; resources?: string[];
    response_signature_alg?: 'RS256' | 'ES256' | 'EdDSA'; access_token_ttl?: number; access_token_typ?: 'at+jwt' |
    'JWT'; metadata?: Record<string, unknown>; organizations?: { mode?: 'all' | 'allowlist' | 'none'; ids?: string[];
    include?: Array<'name' | 'slug' | 'groups' | 'roles'>; select?: 'off' | 'ensure' | 'required';
    flat_claim?: string | null } } }, { data: Agent }];
  /** Read an agent */
  getAgent: [InIssuer & { agent_id: string }, { data: Agent }];
  /** Update an agent */
  updateAgent: [InIssuer & { agent_id: string; body?: { name?: string; scopes?: string[]; resources?: string[];
    response_signature_alg?: 'RS256' | 'ES256' | 'EdDSA'; access_token_ttl?: number; access_token_typ?: 'at+jwt' |
    'JWT'; metadata?: Record<string, unknown>; organizations?: { mode?: 'all' | 'allowlist' | 'none'; ids?: string[];
    include?: Array<'name' | 'slug' | 'groups' | 'roles'>; select?: 'off' | 'ensure' | 'required';
    flat_claim?: string | null } } }, { data: Agent }];
  /** Delete an agent, with its memberships and tokens */
  deleteAgent: [InIssuer & { agent_id: string }, undefined];
  /** Give an agent a new secret. The old one stops working */
  rotateAgentSecret: [InIssuer & { agent_id: string }, { data: Agent }];
  /** List issuers */
  listIssuers: [{ query?: { limit?: number; cursor?: string; status?: 'active' | 'deleted' } }, { data: Issuer[];
    has_more: boolean; next_cursor: string | null }];
  /** Create an issuer, with its signing keys and its super-admin organization */
  createIssuer: [{ body: { name: string; settings?: { signup?: 'open' | 'invite_only'; organization_approval?: boolean;
    max_organizations_per_user?: number; dynamic_registration?: boolean; key_rotation_days?: number | null;
    login_methods?: Array<'password' | 'magic_link' | 'passkey' | 'social'>; mailed_codes?: boolean;
    require_verified_email?: boolean; address_change?: boolean; account_deletion?: boolean;
    feature_entitlements?: { sso?: string | null; scim?: string | null; custom_roles?: string | null;
    log_streams?: string | null } | null; invitation_base_url?: string | null; app_url?: string | null;
    branding?: { company_name?: string | null; logo_url?: string | null; favicon_url?: string | null;
    primary_color?: string | null; custom_css?: string | null } | null } } }, { data: Issuer }];
  /** Read an issuer */
  getIssuer: [InIssuer, { data: Issuer }];
  /** Update an issuer. Settings are merged */
  updateIssuer: [InIssuer & { body?: { name?: string; settings?: { signup?: 'open' | 'invite_only';
    organization_approval?: boolean; max_organizations_per_user?: number; dynamic_registration?: boolean;
    key_rotation_days?: number | null; login_methods?: Array<'password' | 'magic_link' | 'passkey' | 'social'>;
    mailed_codes?: boolean; require_verified_email?: boolean; address_change?: boolean; account_deletion?: boolean;
    feature_entitlements?: { sso?: string | null; scim?: string | null; custom_roles?: string | null;
    log_streams?: string | null } | null; invitation_base_url?: string | null; app_url?: string | null;
    branding?: { company_name?: string | null; logo_url?: string | null; favicon_url?: string | null;
    primary_color?: string | null; custom_css?: string | null } | null } } }, { data: Issuer }];
  /** Delete an issuer. It stops answering at once, and is purged after 30 days */
  deleteIssuer: [InIssuer, undefined];
  /** Bring back a deleted issuer that has not been purged */
  restoreIssuer: [InIssuer, { data: Issuer }];
  /** List social providers */
  listSocialProviders: [InIssuer & { query?: { limit?: number; cursor?: string } }, { data: SocialProvider[];
    has_more: boolean; next_cursor: string | null }];
  /** Add a social provider. One that is enabled adds social to the issuer’s login_methods */
  createSocialProvider: [InIssuer & { body: { type: 'google' | 'microsoft' | 'github' | 'oidc'; name?: string;
    client_id: string; enabled?: boolean; issuer?: string | null; base_url?: string | null; trust_email?: boolean;
    client_secret: string } }, { data: SocialProvider }];
  /** Read a social provider */
  getSocialProvider: [InIssuer & { provider_id: string }, { data: SocialProvider }];
  /** Update a social provider. Another issuer or base_url unlinks its users */
  updateSocialProvider: [InIssuer & { provider_id: string; body?: { name?: string; client_id?: string;
    enabled?: boolean; issuer?: string | null; base_url?: string | null; trust_email?: boolean;
    client_secret?: string } }, { data: SocialProvider }];
  /** Delete a social provider and its links. The accounts stay */
  deleteSocialProvider: [InIssuer & { provider_id: string }, undefined];
  /** List the templates that replace Muster’s own wording, all on one page */
  listMailTemplates: [InIssuer, { data: MailTemplate[]; has_more: boolean; next_cursor: string | null }];
  /** Read a mail’s template: yours, or else Muster’s own to start from */
  getMailTemplate: [InIssuer & { kind: string; locale: string }, { data: MailTemplate }];
  /** Replace a mail’s wording in one language */
  putMailTemplate: [InIssuer & { kind: string; locale: string; body: { subject: string; text: string; html: string } },
    { data: MailTemplate }];
  /** Go back to Muster’s own wording */
  deleteMailTemplate: [InIssuer & { kind: string; locale: string }, undefined];
  /** List the published signing keys */
  listSigningKeys: [InIssuer, { data: SigningKey[] }];
  /** Publish new signing keys, which start signing in an hour */
  rotateSigningKeys: [InIssuer & { body?: { immediate?: boolean } }, { data: SigningKey[] }];
  /** Show the calling key’s account and scopes */
  getCaller: [Nothing, { data: { account_id: string; key_id: string; scopes: string[]; expires_at: number | null } }];
  /** List management keys */
  listManagementKeys: [{ query?: { limit?: number; cursor?: string } }, { data: ApiKey[]; has_more: boolean;
    next_cursor: string | null }];
  /** Create a management key, with no more than the calling key has */
  createManagementKey: [{ body: { scopes: Array<'*' | 'events:read' | 'api-keys:read' | 'api-keys:write' |
    'webhooks:read' | 'webhooks:write' | 'issuers:read' | 'issuers:write' | 'issuers.users:read' |
    'issuers.users:write' | 'issuers.clients:read' | 'issuers.clients:write' | 'issuers.agents:read' |
    'issuers.agents:write' | 'issuers.organizations:read' | 'issuers.organizations:write' | 'issuers.roles:read' |
    'issuers.roles:write' | 'issuers.social-providers:read' | 'issuers.social-providers:write' |
    'issuers.mail-templates:read' | 'issuers.mail-templates:write'>; name?: string; expires_at?: number | null } },
    { data: ApiKeyWithSecret }];
  /** Read a management key */
  getManagementKey: [{ key_id: string }, { data: ApiKey }];
  /** Update a management key */
  updateManagementKey: [{ key_id: string; body?: { name?: string; scopes?: Array<'*' | 'events:read' | 'api-keys:read' |
    'api-keys:write' | 'webhooks:read' | 'webhooks:write' | 'issuers:read' | 'issuers:write' | 'issuers.users:read' |
    'issuers.users:write' | 'issuers.clients:read' | 'issuers.clients:write' | 'issuers.agents:read' |
    'issuers.agents:write' | 'issuers.organizations:read' | 'issuers.organizations:write' | 'issuers.roles:read' |
    'issuers.roles:write' | 'issuers.social-providers:read' | 'issuers.social-providers:write' |
    'issuers.mail-templates:read' | 'issuers.mail-templates:write'>; expires_at?: number | null } }, { data: ApiKey }];
  /** Delete a management key */
  deleteManagementKey: [{ key_id: string }, undefined];
  /** Give a management key a new secret. The old one works for 15 more minutes */
  rotateManagementKey: [{ key_id: string }, { data: ApiKeyWithSecret }];
  /** List events, oldest first. Any event’s id is a cursor */
  listEvents: [{ query?: { limit?: number; cursor?: string; event_types?: string; issuer_id?: string; org_id?: string;
    after?: number; before?: number } }, { data: Event[]; has_more: boolean; next_cursor: string | null }];
  /** List webhooks */
  listWebhooks: [{ query?: { limit?: number; cursor?: string } }, { data: Webhook[]; has_more: boolean;
    next_cursor: string | null }];
  /** Create a webhook. Its secret verifies the Standard Webhooks signature */
  createWebhook: [{ body: { url: string; name?: string | null; events?: string[]; enabled?: boolean } },
    { data: Webhook }];
  /** Read a webhook */
  getWebhook: [{ webhook_id: string }, { data: Webhook }];
  /** Update a webhook */
  updateWebhook: [{ webhook_id: string; body?: { url?: string; name?: string | null; events?: string[];
    enabled?: boolean } }, { data: Webhook }];
  /** Delete a webhook and its deliveries */
  deleteWebhook: [{ webhook_id: string }, undefined];
  /** Give a webhook a new secret. The one before it signs too for 24 hours */
  rotateWebhookSecret: [{ webhook_id: string; body?: { immediate?: boolean } }, { data: Webhook }];
  /** List a webhook’s deliveries, with every attempt */
  listDeliveries: [{ webhook_id: string; query?: { limit?: number; cursor?: string; status?: 'pending' | 'succeeded' |
    'failed' } }, { data: Delivery[]; has_more: boolean; next_cursor: string | null }];
  /** Read a delivery */
  getDelivery: [{ webhook_id: string; delivery_id: string }, { data: Delivery }];
  /** Send a delivery’s event again, as a new delivery */
  replayDelivery: [{ webhook_id: string; delivery_id: string }, { data: Delivery }];
  /** Create an organization, as its owner */
  createOwnOrganization: [InIssuer & { body: { name: string; slug?: string; logo_url?: string | null;
    metadata?: Record<string, unknown> } }, { organization: OwnOrganization; membership: { id: string; role: 'owner' |
    'admin' | 'member' | null }; access_token: string | null; refresh_token: string | null }];
  /** List the caller’s organizations */
  listOwnOrganizations: [InIssuer & { query?: { page?: number; pageSize?: number; limit?: number; status?: 'pending' |
    'active' | 'suspended' | 'rejected' | 'archived' | 'deleting' } }, OrganizationDetails[]];
  /** Read an organization, by id or slug */
  getOwnOrganization: [InIssuer & { org: string }, OrganizationDetails];
  /** Update the fields that are sent */
  patchOwnOrganization: [InIssuer & { org: string; body?: { name?: string; slug?: string; logo_url?: string | null;
    metadata?: Record<string, unknown> } }, OrganizationDetails];
  /** Update the fields that are sent */
  putOwnOrganization: [InIssuer & { org: string; body?: { name?: string; slug?: string; logo_url?: string | null;
    metadata?: Record<string, unknown> } }, OrganizationDetails];
  /** Delete an organization for good */
  deleteOwnOrganization: [InIssuer & { org: string }, { message: string }];
  /** List what has happened in the organization, newest first */
  listOwnAuditEvents: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number;
    type?: 'org_created' | 'org_updated' | 'org_deleted' | 'member_role_changed' | 'member_removed' |
    'org_invitation_sent' | 'org_invitation_revoked' | 'org_invitation_accepted' } }, { data: AuditEvent[];
    pagination: Pagination }];
  /** List members */
  listColleagues: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number } },
    { data: Colleague[]; pagination: Pagination }];
  /** Change a member’s roles, scopes or groups, or suspend them */
  putColleague: [InIssuer & { org: string; user_id: string; body?: { role?: 'owner' | 'admin' | 'member';
    roles?: string[]; scopes?: string[]; status?: 'active' | 'suspended'; groups?: string[];
    user_title?: string | null } }, Colleague];
  /** Change a member’s roles, scopes or groups, or suspend them */
  patchColleague: [InIssuer & { org: string; user_id: string; body?: { role?: 'owner' | 'admin' | 'member';
    roles?: string[]; scopes?: string[]; status?: 'active' | 'suspended'; groups?: string[];
    user_title?: string | null } }, Colleague];
  /** Leave or, as an owner or admin, remove another member */
  removeColleague: [InIssuer & { org: string; user_id: string }, undefined];
  /** Make another member the owner, and become an admin */
  transferOwnership: [InIssuer & { org: string; body: { user_id: string } }, OrganizationDetails];
  /** List what the organization’s own roles can be made of */
  listOwnPermissions: [InIssuer & { org: string }, { data: Array<{ key: string; name: string;
    description: string | null; entitled: boolean }> }];
  /** List the organization’s own roles, and the shared ones that it may hand out */
  listOwnRoles: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number } },
    { data: OwnRole[]; pagination: Pagination }];
  /** Create a role, out of what the organization may hand out */
  createOwnRole: [InIssuer & { org: string; body: { key: string; name?: string; description?: string | null;
    permissions?: string[] } }, OwnRole];
  /** Read one of the organization’s own roles, by id or key */
  getOwnRole: [InIssuer & { org: string; role_id: string }, OwnRole];
  /** Update one of the organization’s own roles */
  putOwnRole: [InIssuer & { org: string; role_id: string; body?: { name?: string; description?: string | null;
    permissions?: string[] } }, OwnRole];
  /** Update one of the organization’s own roles */
  patchOwnRole: [InIssuer & { org: string; role_id: string; body?: { name?: string; description?: string | null;
    permissions?: string[] } }, OwnRole];
  /** Delete one of the organization’s own roles. One that is held needs replace_with or force */
  deleteOwnRole: [InIssuer & { org: string; role_id: string; query?: { replace_with?: string; force?: boolean } },
    undefined];
  /** List groups */
  listOwnGroups: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number } },
    { data: OwnGroup[]; pagination: Pagination }];
  /** Read how the provider’s groups are mapped */
  getOwnGroupMappings: [InIssuer & { org: string }, { group_attribute: string | null;
    group_mappings: Array<{ value: string; group_id: string }> }];
  /** Map the provider’s groups to the organization’s */
  putOwnGroupMappings: [InIssuer & { org: string; body?: { group_attribute?: string | null;
    group_mappings?: Array<{ value: string; group_id: string }> } }, { group_attribute: string | null;
    group_mappings: Array<{ value: string; group_id: string }> }];
  /** Map the provider’s groups to the organization’s */
  patchOwnGroupMappings: [InIssuer & { org: string; body?: { group_attribute?: string | null;
    group_mappings?: Array<{ value: string; group_id: string }> } }, { group_attribute: string | null;
    group_mappings: Array<{ value: string; group_id: string }> }];
  /** List requests to join by domain: those that are pending, unless told */
  listOwnJoinRequests: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number;
    status?: 'pending' | 'approved' | 'rejected' } }, { data: OwnJoinRequest[]; pagination: Pagination }];
  /** Let the user in */
  approveOwnJoinRequest: [InIssuer & { org: string; join_request_id: string }, OwnJoinRequest];
  /** Refuse the user, who cannot ask again */
  rejectOwnJoinRequest: [InIssuer & { org: string; join_request_id: string }, OwnJoinRequest];
  /** Accept an invitation that was sent to the caller’s address */
  acceptInvitation: [InIssuer & { body: { token: string } }, { organization: OwnOrganization; membership: { id: string;
    role: 'owner' | 'admin' | 'member' | null } }];
  /** Invite an address, as a member unless told */
  createOwnInvitation: [InIssuer & { org: string; body: { email: string; role?: 'owner' | 'admin' | 'member';
    roles?: string[] } }, OwnInvitation];
  /** List invitations */
  listOwnInvitations: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number;
    status?: 'pending' | 'accepted' | 'declined' | 'expired' | 'revoked' } }, { data: OwnInvitation[];
    pagination: Pagination }];
  /** Revoke a pending invitation */
  revokeOwnInvitation: [InIssuer & { org: string; invitation_id: string }, undefined];
  /** List the organization’s own clients */
  listServices: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number } },
    { data: Service[]; pagination: Pagination }];
  /** Register a client whose tokens are pinned to the organization. Its id is the client_id */
  createService: [InIssuer & { org: string; body: { name: string; type?: 'web' | 'spa' | 'native' | 'm2m';
    redirect_uris?: string[]; post_logout_redirect_uris?: string[]; grant_types?: Array<'authorization_code' |
    'refresh_token' | 'client_credentials' | 'urn:ietf:params:oauth:grant-type:device_code'> } }, Service];
  /** Read a service */
  getService: [InIssuer & { org: string; service_id: string }, Service];
  /** Update the fields that are sent */
  patchService: [InIssuer & { org: string; service_id: string; body?: { name?: string; redirect_uris?: string[];
    post_logout_redirect_uris?: string[]; grant_types?: Array<'authorization_code' | 'refresh_token' |
    'client_credentials' | 'urn:ietf:params:oauth:grant-type:device_code'> } }, Service];
  /** Update the fields that are sent */
  putService: [InIssuer & { org: string; service_id: string; body?: { name?: string; redirect_uris?: string[];
    post_logout_redirect_uris?: string[]; grant_types?: Array<'authorization_code' | 'refresh_token' |
    'client_credentials' | 'urn:ietf:params:oauth:grant-type:device_code'> } }, Service];
  /** Delete a service and revoke its tokens */
  deleteService: [InIssuer & { org: string; service_id: string }, undefined];
  /** Give a service a new secret. The old one stops working */
  rotateServiceSecret: [InIssuer & { org: string; service_id: string }, Service];
  /** Read the custom domain, and the DNS record that proves it */
  getCustomDomain: [InIssuer & { org: string }, CustomDomain];
  /** Name the custom domain. It serves once it is verified and an operator has approved it */
  postCustomDomain: [InIssuer & { org: string; body: { domain: string } }, CustomDomain];
  /** Name the custom domain. It serves once it is verified and an operator has approved it */
  putCustomDomain: [InIssuer & { org: string; body: { domain: string } }, CustomDomain];
  /** Remove the custom domain, and end the sign-ins made there */
  removeCustomDomain: [InIssuer & { org: string }, undefined];
  /** Look for the DNS record */
  verifyCustomDomain: [InIssuer & { org: string }, { verified: boolean; error?: string }];
  /** Note the organization that the caller is working in. A first-party token, or the cookie, is replaced */
  activateOrganization: [InIssuer & { org: string }, { ok: true; active_org_id: string; role: 'owner' | 'admin' |
    'member' | null; access_token: string | null; refresh_token: string | null }];
  /** Read the caller, and the organization that they last activated */
  getMe: [InIssuer, { id: string; email: string; email_verified: boolean; name: string | null;
    active_org_id: string | null; profile?: Profile }];
  /** Change the caller’s profile. Give its claims under profile, as they are read, or by themselves */
  updateMe: [InIssuer & { body?: { name?: string | null; given_name?: string | null; family_name?: string | null;
    middle_name?: string | null; nickname?: string | null; preferred_username?: string | null;
    profile?: { name?: string | null; given_name?: string | null; family_name?: string | null;
    middle_name?: string | null; nickname?: string | null; preferred_username?: string | null; profile?: string | null;
    picture?: string | null; website?: string | null; gender?: string | null; birthdate?: string | null;
    zoneinfo?: string | null; locale?: string | null; phone_number?: string | null;
    address?: { formatted?: string | null; street_address?: string | null; locality?: string | null;
    region?: string | null; postal_code?: string | null; country?: string | null } | null }; picture?: string | null;
    website?: string | null; gender?: string | null; birthdate?: string | null; zoneinfo?: string | null;
    locale?: string | null; phone_number?: string | null; address?: { formatted?: string | null;
    street_address?: string | null; locality?: string | null; region?: string | null; postal_code?: string | null;
    country?: string | null } | null } }, { id: string; email: string; email_verified: boolean; name: string | null;
    active_org_id: string | null; profile?: Profile }];
  /** Create an organization */
  adminCreateOrganization: [InIssuer & { body: { name: string; slug?: string; default_locale?: string | null;
    default_login_methods?: Array<'password' | 'magic_link' | 'passkey' | 'social'> | null } }, AdminOrganization];
  /** List organizations, newest first unless told */
  adminListOrganizations: [InIssuer & { query?: { page?: number; pageSize?: number; limit?: number; search?: string;
    status?: 'pending' | 'active' | 'suspended' | 'rejected' | 'archived' | 'deleting'; sort?: 'name' | 'createdAt';
    order?: 'asc' | 'desc' } }, { data: AdminOrganization[]; pagination: Pagination }];
  /** Read an organization, by id or slug */
  adminGetOrganization: [InIssuer & { org: string }, AdminOrganization];
  /** Update the fields that are sent */
  adminUpdateOrganization: [InIssuer & { org: string; body?: { name?: string; slug?: string;
    default_locale?: string | null; default_login_methods?: Array<'password' | 'magic_link' | 'passkey' |
    'social'> | null } }, AdminOrganization];
  /** Delete an organization for good or, with dry-run, count what would go */
  adminDestroyOrganization: [InIssuer & { org: string; query?: { 'dry-run'?: boolean } }, { dryRun?: true;
    organization: AdminOrganization; cascadeCounts: CascadeCounts }];
  /** Read the branding */
  adminGetBranding: [InIssuer & { org: string }, AdminBranding];
  /** Update the branding fields that are sent; null clears one */
  adminUpdateBranding: [InIssuer & { org: string; body?: { company_name?: string | null; logo_url?: string | null;
    favicon_url?: string | null; primary_color?: string | null; custom_css?: string | null } }, AdminOrganization];
  /** List an organization’s audit events. By id, this works after it is deleted */
  adminListAuditEvents: [InIssuer & { org: string; query?: { page?: number; pageSize?: number; limit?: number;
    type?: 'org_created' | 'org_updated' | 'org_deleted' | 'member_role_changed' | 'member_removed' |
    'org_invitation_sent' | 'org_invitation_revoked' | 'org_invitation_accepted' } }, { data: AuditEvent[];
    pagination: Pagination }];
  /** Approve a pending organization, on another tier if one is given */
  adminApproveOrganization: [InIssuer & { org: string; body?: { reason?: string; tier_id?: string } },
    AdminOrganization];
  /** Reject a pending organization, for good */
  adminRejectOrganization: [InIssuer & { org: string; body?: { reason?: string } }, AdminOrganization];
  /** Suspend an organization */
  adminSuspendOrganization: [InIssuer & { org: string; body?: { reason?: string } }, AdminOrganization];
  /** Reactivate a suspended organization */
  adminActivateOrganization: [InIssuer & { org: string; body?: { reason?: string } }, AdminOrganization];
  /** Archive an organization, for good */
  adminArchiveOrganization: [InIssuer & { org: string; body?: { reason?: string } }, AdminOrganization];
  /** Move an organization to a tier, or override its limits. A limit of null follows the tier again */
  adminSetTier: [InIssuer & { org: string; body?: { tier_id?: string | null; max_services?: number | null;
    max_users?: number | null } }, AdminOrganization];
  /** Let a verified custom domain serve. Send the domain to be sure that it is the one you looked at */
  adminApproveDomain: [InIssuer & { org: string; body?: { domain?: string } }, AdminOrganization];
  /** Take a custom domain away, and end the sign-ins made there */
  adminRemoveDomain: [InIssuer & { org: string }, undefined];
  /** List tiers */
  adminListTiers: [InIssuer & { query?: { page?: number; pageSize?: number; limit?: number } }, { data: Tier[];
    pagination: Pagination }];
  /** Create a tier. A limit that is absent or null is no limit */
  adminCreateTier: [InIssuer & { body: { name: string; default_max_services?: number | null;
    default_max_users?: number | null; entitlements?: string[]; is_default?: boolean } }, Tier];
  /** Read a tier */
  adminGetTier: [InIssuer & { tier_id: string }, Tier];
  /** Update the fields that are sent, for every organization on the tier */
  adminUpdateTier: [InIssuer & { tier_id: string; body?: { name?: string; default_max_services?: number | null;
    default_max_users?: number | null; entitlements?: string[]; is_default?: boolean } }, Tier];
  /** Delete a tier that no organization is on */
  adminDeleteTier: [InIssuer & { tier_id: string }, undefined];
}

const ISSUER = '/v1/accounts/{account_id}/issuers/{issuer_id}';
const ACCOUNT = '/v1/accounts/{account_id}';

/** Each operation's method and path, and for a list, the query parameter that it is paged by. */
export const ROUTES = {
  listOrganizations: ['GET', `${ISSUER}/organizations`, 'cursor'],
  createOrganization: ['POST', `${ISSUER}/organizations`],
  getOrganization: ['GET', `${ISSUER}/organizations/{org_id}`],
  updateOrganization: ['PATCH', `${ISSUER}/organizations/{org_id}`],
  deleteOrganization: ['DELETE', `${ISSUER}/organizations/{org_id}`],
  listMembers: ['GET', `${ISSUER}/organizations/{org_id}/members`, 'cursor'],
  addMember: ['POST', `${ISSUER}/organizations/{org_id}/members`],
  getMember: ['GET', `${ISSUER}/organizations/{org_id}/members/{member_id}`],
  updateMember: ['PATCH', `${ISSUER}/organizations/{org_id}/members/{member_id}`],
  removeMember: ['DELETE', `${ISSUER}/organizations/{org_id}/members/{member_id}`],
  listUserOrganizations: ['GET', `${ISSUER}/users/{user_id}/organizations`, 'cursor'],
  listGroups: ['GET', `${ISSUER}/organizations/{org_id}/groups`, 'cursor'],
  createGroup: ['POST', `${ISSUER}/organizations/{org_id}/groups`],
  getGroup: ['GET', `${ISSUER}/organizations/{org_id}/groups/{group_id}`],
  updateGroup: ['PATCH', `${ISSUER}/organizations/{org_id}/groups/{group_id}`],
  deleteGroup: ['DELETE', `${ISSUER}/organizations/{org_id}/groups/{group_id}`],
  listRoles: ['GET', `${ISSUER}/roles`, 'cursor'],
  createRole: ['POST', `${ISSUER}/roles`],
  getRole: ['GET', `${ISSUER}/roles/{role_id}`],
  updateRole: ['PATCH', `${ISSUER}/roles/{role_id}`],
  deleteRole: ['DELETE', `${ISSUER}/roles/{role_id}`],
  listOrganizationRoles: ['GET', `${ISSUER}/organizations/{org_id}/roles`, 'cursor'],
  createOrganizationRole: ['POST', `${ISSUER}/organizations/{org_id}/roles`],
  getOrganizationRole: ['GET', `${ISSUER}/organizations/{org_id}/roles/{role_id}`],
  updateOrganizationRole: ['PATCH', `${ISSUER}/organizations/{org_id}/roles/{role_id}`],
  deleteOrganizationRole: ['DELETE', `${ISSUER}/organizations/{org_id}/roles/{role_id}`],
  listPermissions: ['GET', `${ISSUER}/permissions`, 'cursor'],
  createPermission: ['POST', `${ISSUER}/permissions`],
  getPermission: ['GET', `${ISSUER}/permissions/{permission_id}`],
  updatePermission: ['PATCH', `${ISSUER}/permissions/{permission_id}`],
  deletePermission: ['DELETE', `${ISSUER}/permissions/{permission_id}`],
  listInvitations: ['GET', `${ISSUER}/organizations/{org_id}/invitations`, 'cursor'],
  createInvitation: ['POST', `${ISSUER}/organizations/{org_id}/invitations`],
  getInvitation: ['GET', `${ISSUER}/organizations/{org_id}/invitations/{invitation_id}`],
  updateInvitation: ['PATCH', `${ISSUER}/organizations/{org_id}/invitations/{invitation_id}`],
  revokeInvitation: ['POST', `${ISSUER}/organizations/{org_id}/invitations/{invitation_id}/revoke`],
  resendInvitation: ['POST', `${ISSUER}/organizations/{org_id}/invitations/{invitation_id}/resend`],
  listJoinRequests: ['GET', `${ISSUER}/organizations/{org_id}/join-requests`, 'cursor'],
  getJoinRequest: ['GET', `${ISSUER}/organizations/{org_id}/join-requests/{join_request_id}`],
  approveJoinRequest: ['POST', `${ISSUER}/organizations/{org_id}/join-requests/{join_request_id}/approve`],
  rejectJoinRequest: ['POST', `${ISSUER}/organizations/{org_id}/join-requests/{join_request_id}/reject`],
  listOrganizationKeys: ['GET', `${ISSUER}/organizations/{org_id}/api-keys`, 'cursor'],
  createOrganizationKey: ['POST', `${ISSUER}/organizations/{org_id}/api-keys`],
  getOrganizationKey: ['GET', `${ISSUER}/organizations/{org_id}/api-keys/{key_id}`],
  updateOrganizationKey: ['PATCH', `${ISSUER}/organizations/{org_id}/api-keys/{key_id}`],
  deleteOrganizationKey: ['DELETE', `${ISSUER}/organizations/{org_id}/api-keys/{key_id}`],
  rotateOrganizationKey: ['POST', `${ISSUER}/organizations/{org_id}/api-keys/{key_id}/rotate`],
  getKeyInfo: ['GET', '/{issuer_id}/keyinfo'],
  addSsoDomain: ['POST', `${ISSUER}/organizations/{org_id}/sso/domains`],
  verifySsoDomain: ['POST', `${ISSUER}/organizations/{org_id}/sso/domains/{domain}/verify`],
  removeSsoDomain: ['DELETE', `${ISSUER}/organizations/{org_id}/sso/domains/{domain}`],
  importSamlMetadata: ['POST', `${ISSUER}/organizations/{org_id}/sso/saml-metadata`],
  rotateSsoSecret: ['POST', `${ISSUER}/organizations/{org_id}/sso/rotate-secret`],
  createSsoSetupLink: ['POST', `${ISSUER}/organizations/{org_id}/sso/setup-links`],
  revokeSsoSetupLinks: ['DELETE', `${ISSUER}/organizations/{org_id}/sso/setup-links`],
  listSsoConflicts: ['GET', `${ISSUER}/organizations/{org_id}/sso/conflicts`, 'cursor'],
  getSsoConflict: ['GET', `${ISSUER}/organizations/{org_id}/sso/conflicts/{conflict_id}`],
  resolveSsoConflict: ['POST', `${ISSUER}/organizations/{org_id}/sso/conflicts/{conflict_id}/resolve`],
  listScimTokens: ['GET', `${ISSUER}/organizations/{org_id}/scim-tokens`, 'cursor'],
  createScimToken: ['POST', `${ISSUER}/organizations/{org_id}/scim-tokens`],
  getScimToken: ['GET', `${ISSUER}/organizations/{org_id}/scim-tokens/{scim_token_id}`],
  deleteScimToken: ['DELETE', `${ISSUER}/organizations/{org_id}/scim-tokens/{scim_token_id}`],
  listUsers: ['GET', `${ISSUER}/users`, 'cursor'],
  createUser: ['POST', `${ISSUER}/users`],
  getUser: ['GET', `${ISSUER}/users/{user_id}`],
  updateUser: ['PATCH', `${ISSUER}/users/{user_id}`],
  deleteUser: ['DELETE', `${ISSUER}/users/{user_id}`],
  resetFactors: ['DELETE', `${ISSUER}/users/{user_id}/factors`],
  restoreUser: ['POST', `${ISSUER}/users/{user_id}/restore`],
  listSessions: ['GET', `${ISSUER}/users/{user_id}/sessions`, 'cursor'],
  endAllSessions: ['DELETE', `${ISSUER}/users/{user_id}/sessions`],
  endSession: ['DELETE', `${ISSUER}/users/{user_id}/sessions/{session_id}`],
  explainClaims: ['GET', `${ISSUER}/users/{user_id}/claims`],
  listClients: ['GET', `${ISSUER}/clients`, 'cursor'],
  createClient: ['POST', `${ISSUER}/clients`],
  getClient: ['GET', `${ISSUER}/clients/{client_id}`],
  updateClient: ['PATCH', `${ISSUER}/clients/{client_id}`],
  deleteClient: ['DELETE', `${ISSUER}/clients/{client_id}`],
  rotateClientSecret: ['POST', `${ISSUER}/clients/{client_id}/rotate-secret`],
  listAgents: ['GET', `${ISSUER}/agents`, 'cursor'],
  createAgent: ['POST', `${ISSUER}/agents`],
  getAgent: ['GET', `${ISSUER}/agents/{agent_id}`],
  updateAgent: ['PATCH', `${ISSUER}/agents/{agent_id}`],
  deleteAgent: ['DELETE', `${ISSUER}/agents/{agent_id}`],
  rotateAgentSecret: ['POST', `${ISSUER}/agents/{agent_id}/rotate-secret`],
  listIssuers: ['GET', `${ACCOUNT}/issuers`, 'cursor'],
  createIssuer: ['POST', `${ACCOUNT}/issuers`],
  getIssuer: ['GET', `${ISSUER}`],
  updateIssuer: ['PATCH', `${ISSUER}`],
  deleteIssuer: ['DELETE', `${ISSUER}`],
  restoreIssuer: ['POST', `${ISSUER}/restore`],
  listSocialProviders: ['GET', `${ISSUER}/social-providers`, 'cursor'],
  createSocialProvider: ['POST', `${ISSUER}/social-providers`],
  getSocialProvider: ['GET', `${ISSUER}/social-providers/{provider_id}`],
  updateSocialProvider: ['PATCH', `${ISSUER}/social-providers/{provider_id}`],
  deleteSocialProvider: ['DELETE', `${ISSUER}/social-providers/{provider_id}`],
  listMailTemplates: ['GET', `${ISSUER}/mail-templates`],
  getMailTemplate: ['GET', `${ISSUER}/mail-templates/{kind}/{locale}`],
  putMailTemplate: ['PUT', `${ISSUER}/mail-templates/{kind}/{locale}`],
  deleteMailTemplate: ['DELETE', `${ISSUER}/mail-templates/{kind}/{locale}`],
  listSigningKeys: ['GET', `${ISSUER}/signing-keys`],
  rotateSigningKeys: ['POST', `${ISSUER}/signing-keys/rotate`],
  getCaller: ['GET', '/v1/me'],
  listManagementKeys: ['GET', `${ACCOUNT}/api-keys`, 'cursor'],
  createManagementKey: ['POST', `${ACCOUNT}/api-keys`],
  getManagementKey: ['GET', `${ACCOUNT}/api-keys/{key_id}`],
  updateManagementKey: ['PATCH', `${ACCOUNT}/api-keys/{key_id}`],
  deleteManagementKey: ['DELETE', `${ACCOUNT}/api-keys/{key_id}`],
  rotateManagementKey: ['POST', `${ACCOUNT}/api-keys/{key_id}/rotate`],
  listEvents: ['GET', `${ACCOUNT}/events`, 'cursor'],
  listWebhooks: ['GET', `${ACCOUNT}/webhooks`, 'cursor'],
  createWebhook: ['POST', `${ACCOUNT}/webhooks`],
  getWebhook: ['GET', `${ACCOUNT}/webhooks/{webhook_id}`],
  updateWebhook: ['PATCH', `${ACCOUNT}/webhooks/{webhook_id}`],
  deleteWebhook: ['DELETE', `${ACCOUNT}/webhooks/{webhook_id}`],
  rotateWebhookSecret: ['POST', `${ACCOUNT}/webhooks/{webhook_id}/rotate-secret`],
  listDeliveries: ['GET', `${ACCOUNT}/webhooks/{webhook_id}/deliveries`, 'cursor'],
  getDelivery: ['GET', `${ACCOUNT}/webhooks/{webhook_id}/deliveries/{delivery_id}`],
  replayDelivery: ['POST', `${ACCOUNT}/webhooks/{webhook_id}/deliveries/{delivery_id}/replay`],
  createOwnOrganization: ['POST', '/{issuer_id}/api/organizations'],
  listOwnOrganizations: ['GET', '/{issuer_id}/api/organizations', 'page'],
  getOwnOrganization: ['GET', '/{issuer_id}/api/organizations/{org}'],
  patchOwnOrganization: ['PATCH', '/{issuer_id}/api/organizations/{org}'],
  putOwnOrganization: ['PUT', '/{issuer_id}/api/organizations/{org}'],
  deleteOwnOrganization: ['DELETE', '/{issuer_id}/api/organizations/{org}'],
  listOwnAuditEvents: ['GET', '/{issuer_id}/api/organizations/{org}/audit-events', 'page'],
  listColleagues: ['GET', '/{issuer_id}/api/organizations/{org}/members', 'page'],
  putColleague: ['PUT', '/{issuer_id}/api/organizations/{org}/members/{user_id}'],
  patchColleague: ['PATCH', '/{issuer_id}/api/organizations/{org}/members/{user_id}'],
  removeColleague: ['DELETE', '/{issuer_id}/api/organizations/{org}/members/{user_id}'],
  transferOwnership: ['POST', '/{issuer_id}/api/organizations/{org}/transfer-ownership'],
  listOwnPermissions: ['GET', '/{issuer_id}/api/organizations/{org}/permissions'],
  listOwnRoles: ['GET', '/{issuer_id}/api/organizations/{org}/roles', 'page'],
  createOwnRole: ['POST', '/{issuer_id}/api/organizations/{org}/roles'],
  getOwnRole: ['GET', '/{issuer_id}/api/organizations/{org}/roles/{role_id}'],
  putOwnRole: ['PUT', '/{issuer_id}/api/organizations/{org}/roles/{role_id}'],
  patchOwnRole: ['PATCH', '/{issuer_id}/api/organizations/{org}/roles/{role_id}'],
  deleteOwnRole: ['DELETE', '/{issuer_id}/api/organizations/{org}/roles/{role_id}'],
  listOwnGroups: ['GET', '/{issuer_id}/api/organizations/{org}/groups', 'page'],
  getOwnGroupMappings: ['GET', '/{issuer_id}/api/organizations/{org}/sso/group-mappings'],
  putOwnGroupMappings: ['PUT', '/{issuer_id}/api/organizations/{org}/sso/group-mappings'],
  patchOwnGroupMappings: ['PATCH', '/{issuer_id}/api/organizations/{org}/sso/group-mappings'],
  listOwnJoinRequests: ['GET', '/{issuer_id}/api/organizations/{org}/join-requests', 'page'],
  approveOwnJoinRequest: ['POST', '/{issuer_id}/api/organizations/{org}/join-requests/{join_request_id}/approve'],
  rejectOwnJoinRequest: ['POST', '/{issuer_id}/api/organizations/{org}/join-requests/{join_request_id}/reject'],
  acceptInvitation: ['POST', '/{issuer_id}/api/organizations/accept-invitation'],
  createOwnInvitation: ['POST', '/{issuer_id}/api/organizations/{org}/invitations'],
  listOwnInvitations: ['GET', '/{issuer_id}/api/organizations/{org}/invitations', 'page'],
  revokeOwnInvitation: ['DELETE', '/{issuer_id}/api/organizations/{org}/invitations/{invitation_id}'],
  listServices: ['GET', '/{issuer_id}/api/organizations/{org}/services', 'page'],
  createService: ['POST', '/{issuer_id}/api/organizations/{org}/services'],
  getService: ['GET', '/{issuer_id}/api/organizations/{org}/services/{service_id}'],
  patchService: ['PATCH', '/{issuer_id}/api/organizations/{org}/services/{service_id}'],
  putService: ['PUT', '/{issuer_id}/api/organizations/{org}/services/{service_id}'],
  deleteService: ['DELETE', '/{issuer_id}/api/organizations/{org}/services/{service_id}'],
  rotateServiceSecret: ['POST', '/{issuer_id}/api/organizations/{org}/services/{service_id}/rotate-secret'],
  getCustomDomain: ['GET', '/{issuer_id}/api/organizations/{org}/domain'],
  postCustomDomain: ['POST', '/{issuer_id}/api/organizations/{org}/domain'],
  putCustomDomain: ['PUT', '/{issuer_id}/api/organizations/{org}/domain'],
  removeCustomDomain: ['DELETE', '/{issuer_id}/api/organizations/{org}/domain'],
  verifyCustomDomain: ['POST', '/{issuer_id}/api/organizations/{org}/domain/verify'],
  activateOrganization: ['POST', '/{issuer_id}/api/organizations/{org}/activate'],
  getMe: ['GET', '/{issuer_id}/api/users/me'],
  updateMe: ['PATCH', '/{issuer_id}/api/users/me'],
  adminCreateOrganization: ['POST', '/{issuer_id}/api/admin/organizations'],
  adminListOrganizations: ['GET', '/{issuer_id}/api/admin/organizations', 'page'],
  adminGetOrganization: ['GET', '/{issuer_id}/api/admin/organizations/{org}'],
  adminUpdateOrganization: ['PUT', '/{issuer_id}/api/admin/organizations/{org}'],
  adminDestroyOrganization: ['DELETE', '/{issuer_id}/api/admin/organizations/{org}'],
  adminGetBranding: ['GET', '/{issuer_id}/api/admin/organizations/{org}/branding'],
  adminUpdateBranding: ['PUT', '/{issuer_id}/api/admin/organizations/{org}/branding'],
  adminListAuditEvents: ['GET', '/{issuer_id}/api/admin/organizations/{org}/audit-events', 'page'],
  adminApproveOrganization: ['POST', '/{issuer_id}/api/admin/organizations/{org}/approve'],
  adminRejectOrganization: ['POST', '/{issuer_id}/api/admin/organizations/{org}/reject'],
  adminSuspendOrganization: ['POST', '/{issuer_id}/api/admin/organizations/{org}/suspend'],
  adminActivateOrganization: ['POST', '/{issuer_id}/api/admin/organizations/{org}/activate'],
  adminArchiveOrganization: ['POST', '/{issuer_id}/api/admin/organizations/{org}/archive'],
  adminSetTier: ['PATCH', '/{issuer_id}/api/admin/organizations/{org}/tier'],
  adminApproveDomain: ['POST', '/{issuer_id}/api/admin/organizations/{org}/domain/approve'],
  adminRemoveDomain: ['DELETE', '/{issuer_id}/api/admin/organizations/{org}/domain'],
  adminListTiers: ['GET', '/{issuer_id}/api/admin/tiers', 'page'],
  adminCreateTier: ['POST', '/{issuer_id}/api/admin/tiers'],
  adminGetTier: ['GET', '/{issuer_id}/api/admin/tiers/{tier_id}'],
  adminUpdateTier: ['PUT', '/{issuer_id}/api/admin/tiers/{tier_id}'],
  adminDeleteTier: ['DELETE', '/{issuer_id}/api/admin/tiers/{tier_id}'],
} as const;
