// The faker calls that every contender but drizzle-seed makes.
import type { Faker } from '@faker-js/faker';

export const name = (faker: Faker): string => faker.person.fullName();
export const email = (faker: Faker, n: number): string => `${n}.${faker.internet.email()}`;
export const sentence = (faker: Faker): string => faker.lorem.sentence();
export const flag = (faker: Faker): boolean => faker.datatype.boolean();
export const past = (faker: Faker): Date => faker.date.past();
