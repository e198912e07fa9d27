import { defineFactory, defineSeeder, fill, runSeeders } from 'furrow';
import { db, measure, variant } from '../connection.js';
import { email, flag, name, past, sentence } from '../values.js';
import { comments, COUNTS, likes, posts, users } from '../workload.js';

const userFactory = defineFactory(users, {
  name: ({ faker }) => name(faker),
  email: ({ faker, seq }) => email(faker, seq),
  createdAt: ({ faker }) => past(faker),
});
const postFactory = defineFactory(posts, {
  title: ({ faker }) => sentence(faker),
  published: ({ faker }) => flag(faker),
  createdAt: ({ faker }) => past(faker),
});
const commentFactory = defineFactory(comments, {
  body: ({ faker }) => sentence(faker),
  createdAt: ({ faker }) => past(faker),
});

const userSeeder = defineSeeder({ factory: userFactory, count: COUNTS.users });
const postSeeder = defineSeeder({ factory: postFactory, count: COUNTS.posts });

const VARIANTS: Record<string, () => Promise<void>> = {
  load() {
    const seeders = {
      userSeeder,
      postSeeder,
      comments: defineSeeder({ factory: commentFactory, count: COUNTS.comments }),
    };
    return measure(() => runSeeders(db, seeders), COUNTS);
  },
  children() {
    const seeders = {
      userSeeder,
      posts: defineSeeder({ factory: postFactory.has(commentFactory, 4), count: COUNTS.posts }),
    };
    return measure(() => runSeeders(db, seeders), { ...COUNTS, comments: COUNTS.posts * 4 });
  },
  join() {
    const seeders = {
      userSeeder,
      postSeeder,
      likes: defineSeeder({ factory: defineFactory(likes), count: COUNTS.comments }),
    };
    return measure(() => runSeeders(db, seeders), { users: COUNTS.users, posts: COUNTS.posts, likes: COUNTS.comments });
  },
  fill: () => measure(() => fill(db, { users, posts, comments }, { counts: COUNTS }), COUNTS),
  async graph() {
    const { id: authorId } = await userFactory.create(db);
    const factory = postFactory.set({ authorId }).has(commentFactory.set({ authorId }), 5);
    await factory.createMany(db, 100);
    return measure(() => factory.createMany(db, 100), { posts: 1100, comments: 5500 }, 10);
  },
  async single() {
    for (let i = 0; i < 500; i++) await userFactory.create(db);
    return measure(() => userFactory.create(db), { users: 2500 }, 2000);
  },
};

await VARIANTS[variant]!();
