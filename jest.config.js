const common = {
  // ArkType ships ES modules only, so it is compiled like a source file.
  transform: {
    '\\.ts$|node_modules/arktype/.+\\.js$': ['ts-jest', { tsconfig: 'spec/tsconfig.json' }],
  },
  transformIgnorePatterns: ['/node_modules/(?!arktype/)'],
  moduleNameMapper: {
    '^socket\\.io-driver$': '<rootDir>/lib/index.ts',
    '^socket\\.io-driver/(\\w+)$': '<rootDir>/lib/$1/index.ts',
  },
  roots: ['<rootDir>/spec'],
};

module.exports = {
  testTimeout: 30_000,
  // Most tests wait on sockets. Jest's default leaves one core idle, which is half of a small machine.
  maxWorkers: '100%',
  projects: [
    {
      ...common,
      displayName: 'unit',
      testMatch: ['<rootDir>/spec/**/*.spec.ts'],
      testPathIgnorePatterns: ['<rootDir>/spec/system/'],
    },
    { ...common, displayName: 'system', testMatch: ['<rootDir>/spec/system/**/*.spec.ts'] },
  ],
};
