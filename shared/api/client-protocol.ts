import * as z from 'zod';
import type { Leak, Lease } from '../builds/leases.ts';
import type { SignedRequest } from '../storage/blobs.ts';

export const MAX_PAGE = 200;

export const submissionSchema = z.strictObject({
  /** May be left out on a farm that has only one. */
  repository: z.string().max(500).optional(),
  /** A branch, a tag or a full ref. The default branch when left out. */
  ref: z.string().max(500).optional(),
  jobs: z.array(z.string().max(500)).max(256).default([]),
  /** Restores no cache. */
  cold: z.boolean().optional(),
});
export type Submission = z.input<typeof submissionSchema>;

export const buildsQuerySchema = z.object({
  before: z.string().max(32).optional(),
  limit: z.coerce.number().int().min(1).max(MAX_PAGE).default(MAX_PAGE),
});

export const logQuerySchema = z.object({ from: z.coerce.number().int().nonnegative().default(0) });

export type BuildAction = 'cancel' | 'retry' | 'approve';

export interface LogChunk extends SignedRequest {
  offset: number;
  size: number;
}

export interface LogPage {
  chunks: LogChunk[];
  /** No chunk is still to come, though there may be further pages. */
  isComplete: boolean;
}

export interface Seats {
  engine: string;
  count: number;
  held: Lease[];
  /** How many jobs stand in line. */
  waiting: number;
  leaked: Leak[];
}
