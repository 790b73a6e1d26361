import type { OnCase } from '../test-case.ts';

export type Attributes = Record<string, string | undefined>;

/** Told of each element in turn. */
export interface XmlFormat {
  open(name: string, attributes: Attributes): void;
  /** `text` is what the element holds. */
  close(name: string, text: string): void;
}

export type NewXmlFormat = (onCase: OnCase) => XmlFormat;

export interface Reader {
  write(text: string): void;
  /** Throws if the file was cut short. */
  end(): void;
}
