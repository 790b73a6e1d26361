import * as z from 'zod';
import { duration, listOf, size, variableName } from '../input/fields.ts';

const maxJobs = z.int().min(1).max(1000);
const maxTimeout = duration.prefault('12h').refine((limit) => limit <= 14 * 86_400_000, 'is past the limit of 14d');

const localPool = z.strictObject({
  provider: z.literal('local'),
  maxJobs: maxJobs.default(2),
  maxTimeout,
  allowForks: z.boolean().default(false).describe("Lets approved forks run code on this pool's host."),
  passEnv: listOf(variableName).default([]).describe("Variables of the farm's environment that jobs also get."),
  workspaces: z.int().min(0).max(100).default(0).describe('So many workspaces are kept between jobs.'),
});

const ecsPool = z.strictObject({
  provider: z.literal('ecs'),
  spot: z.boolean().default(false).describe('Fargate Spot is cheaper, and AWS may take a task back.'),
  // Three jobs of the default size fill the 6 vCPU that a new account may use.
  maxJobs: maxJobs.default(3),
  maxTimeout,
  maxCpu: z.number().min(0.25).max(32).default(16),
  maxMemory: size.prefault('120GB').refine((bytes) => bytes >= 2 ** 29, 'must be at least 512MB'),
  allowForks: z.boolean().default(true),
});

export const poolSchema = z.discriminatedUnion('provider', [localPool, ecsPool], {
  error: (issue) =>
    issue.code === 'invalid_union' ? 'must be given, as ecs on AWS or local on one machine' : undefined,
});

export type Pool = z.infer<typeof poolSchema>;
export type EcsPool = z.infer<typeof ecsPool>;

export function hasContainers(pool: Pool): boolean {
  return pool.provider !== 'local';
}
