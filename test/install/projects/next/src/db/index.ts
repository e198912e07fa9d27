export * from './schema/posts';
export * from './schema/users';
