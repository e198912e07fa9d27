import { defineFactory } from 'furrow';
import { date, fake, maybe, pattern } from 'furrow/values';
import { contacts } from '../schema/index.js';

const phone = pattern('0%## ### ####');

export const contactFactory = defineFactory(contacts, {
  firstName: fake('person.firstName'),
  lastName: fake('person.lastName'),
  email: ({ faker, row: { firstName, lastName } }) =>
    faker.datatype.boolean(0.8) ? faker.internet.exampleEmail({ firstName, lastName }).toLowerCase() : null,
  // Whoever has no email has a phone, and only someone with a company has a job title.
  phone: (context) => (context.row.email && context.faker.datatype.boolean() ? null : phone(context)),
  company: maybe(fake('company.name'), 0.6),
  jobTitle: ({ faker, row }) => (row.company ? faker.person.jobTitle() : null),
  createdAt: date({ from: { years: -2 }, to: { days: 0 } }),
});
