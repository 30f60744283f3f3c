# Migrates, uses the models, and prints the schema, which must survive being loaded again.
require "active_record"
require "stringio"

ActiveRecord::Base.establish_connection(adapter: "postgresql", database: ENV["PGDATABASE"])
ActiveRecord::Migration.verbose = false

class CreateLibrary < ActiveRecord::Migration[6.1]
  def change
    create_table :authors, comment: "People" do |t|
      t.string :name, null: false, limit: 80, index: { unique: true }
      t.text :tags, array: true, default: []
      t.jsonb :profile, default: {}
      t.index "lower(name)", name: "by_lower_name"
    end
    create_table :books do |t|
      t.references :author, foreign_key: { on_delete: :cascade }
      t.decimal :cost, precision: 8, scale: 2, default: 1.5
      t.check_constraint "author_id > 0", name: "has_author"
    end
    rename_column :books, :cost, :price
    add_index :books, :price, order: :desc, where: "price > 1"
  end
end

class Author < ActiveRecord::Base
  has_many :books
  validates :name, uniqueness: { case_sensitive: false }
end

class Book < ActiveRecord::Base
end

def schema
  ActiveRecord::SchemaDumper.dump(ActiveRecord::Base.connection, StringIO.new).string
end

CreateLibrary.migrate(:up)
Author.create!(name: "Ada", tags: ["a b"], profile: { born: 1815 }).books.create!
Author.transaction do
  Author.lock.first.update!(name: "Ada L")
  Author.transaction(requires_new: true) { Book.delete_all && raise(ActiveRecord::Rollback) }
end
abort "a name that differs only in case is accepted" if Author.new(name: "ADA L").valid?
p Author.joins(:books).pluck(:name, :tags, :profile, :price)
puts before = schema
eval before
abort "the schema changed when it was loaded" unless schema == before
