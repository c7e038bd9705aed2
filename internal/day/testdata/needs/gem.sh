# Makes a gem server with one gem, which has a C extension and a program.
rm -rf www/ruby greet
mkdir -p www/ruby/gems greet/{lib,ext,bin}
cd greet
echo 'require "mkmf"; create_makefile("greet_word")' >ext/extconf.rb
printf '#include <ruby.h>\nvoid Init_greet_word(void) { rb_define_global_const("WORD", rb_str_new_cstr("hello")); }\n' >ext/word.c
echo 'require "greet_word"; def hello(name) = "#{WORD}, #{name}"' >lib/greet.rb
printf '#!/usr/bin/env ruby\nrequire "greet"; puts hello(ARGV[0])\n' >bin/greet
echo 'Gem::Specification.new("greet", "1.0.0") { |s| s.summary = "Greets"; s.authors = ["runok"]
  s.files = Dir["*/*"]; s.extensions = ["ext/extconf.rb"]; s.executables = ["greet"] }' >greet.gemspec
gem build -q greet.gemspec -o ../www/ruby/gems/greet-1.0.0.gem
gem generate_index -q -d ../www/ruby
