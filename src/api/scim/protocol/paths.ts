import type { Attribute, ResourceType } from './attributes.ts';

/** An attribute, after the complex ones that it is inside. */
export type Path = [Attribute, ...Attribute[]];

/** The one form in which values that are not `caseExact` are compared. */
export function fold(text: string): string {
  return text.toLowerCase().normalize('NFC');
}

export function attributeNamed(attributes: Attribute[] | undefined, name: string): Attribute | undefined {
  const wanted = name.toLowerCase();
  return attributes?.find((attribute) => attribute.name.toLowerCase() === wanted);
}

/** Follows a dotted name such as `name.givenName`, in any case. */
export function pathAmong(attributes: Attribute[] | undefined, dotted: string): Path | undefined {
  const [name = '', ...inner] = dotted.split('.');
  const attribute = attributeNamed(attributes, name);
  if (!attribute || inner.length === 0) return attribute && [attribute];
  const rest = pathAmong(attribute.subAttributes, inner.join('.'));
  return rest && [attribute, ...rest];
}

/** The name may start with its schema's URN. Entra ID leaves that off `manager` and its like, so both are tried. */
export function pathIn(type: ResourceType, name: string): Path | undefined {
  const without = (urn: string): string =>
    name.toLowerCase().startsWith(`${urn.toLowerCase()}:`) ? name.slice(urn.length + 1) : name;
  const whole = attributeNamed(type.attributes, name);
  let path: Path | undefined = whole ? [whole] : pathAmong(type.attributes, without(type.schema.id));
  for (const { id } of type.extensions) {
    const extension = attributeNamed(type.attributes, id);
    const inner = pathAmong(extension?.subAttributes, without(id));
    path ??= extension && inner && [extension, ...inner];
  }
  return path;
}

export function leafOf(path: Path): Attribute {
  return path.at(-1) ?? path[0];
}
