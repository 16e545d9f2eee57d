import { z } from 'zod';

const settingsSchema = z.strictObject({
  title: z.string().trim().min(1, 'A title cannot be empty').max(60),
  theme: z.enum(['light', 'dark']),
  accent: z.enum(['indigo', 'teal', 'amber', 'rose']),
  volume: z.int().min(0).max(100),
});

export const changesSchema = settingsSchema
  .partial()
  .refine((changes) => Object.keys(changes).length > 0, 'Name at least one setting');

export type Settings = z.infer<typeof settingsSchema>;

export const defaults: Settings = {
  title: 'Team workspace',
  theme: 'light',
  accent: 'indigo',
  volume: 40,
};
