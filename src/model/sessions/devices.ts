// The order matters: most browsers also claim to be those that they descend from.
const BROWSERS = { Edge: /Edg/, Opera: /OPR/, Firefox: /Firefox|FxiOS/, Chrome: /Chrome|CriOS/, Safari: /Safari/ };
const SYSTEMS = { iOS: /iPhone|iPad/, Android: /Android/, Windows: /Windows/, macOS: /Macintosh/, Linux: /Linux|CrOS/ };

export function describeDevice(userAgent: string | null): string {
  const among = (known: Record<string, RegExp>) =>
    Object.entries(known).find(([, pattern]) => pattern.test(userAgent ?? ''))?.[0];
  return [among(BROWSERS), among(SYSTEMS)].filter(Boolean).join(' · ');
}
